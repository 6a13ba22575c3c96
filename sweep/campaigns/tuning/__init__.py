"""Finding a grid's best setting with a fraction of its trials. docs/tuning.md has the method."""
