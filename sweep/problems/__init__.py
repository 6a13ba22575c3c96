"""The settings of each problem, which join users' files to the engine."""
