"""Mirroring the store to MLflow."""
