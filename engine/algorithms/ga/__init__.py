"""Genetic algorithms: one loop, its variants, its operators, and islands."""
