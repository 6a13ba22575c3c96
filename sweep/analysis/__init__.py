"""Datasets, statistics and rankings. Nothing here draws."""
