"""How levels fare under stress: `experiment=robustness`. It repeats no paper, and has no claims."""

EXPERIMENT = "robustness"
