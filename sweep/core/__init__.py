"""The values that the other packages pass round: trials, results, jobs, plans and options."""
