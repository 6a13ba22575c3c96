"""A folder for each problem, with the algorithms that only it has."""
