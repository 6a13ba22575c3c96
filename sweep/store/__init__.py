"""The record of what has run. docs/results.md states the format."""
