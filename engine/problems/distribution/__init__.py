"""Three-level distribution. docs/distribution.md states the model."""
