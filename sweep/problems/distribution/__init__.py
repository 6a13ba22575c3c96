"""Three-level distribution: its settings and its tables."""
