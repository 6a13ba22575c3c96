"""Compilation by Numba, and vectors of lanes."""
