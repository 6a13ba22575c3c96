"""Safety-stock placement: its settings and its tables."""
