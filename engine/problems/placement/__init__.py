"""Safety-stock placement under guaranteed service. docs/placement.md states the model."""
