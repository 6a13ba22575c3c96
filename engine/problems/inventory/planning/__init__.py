"""Levels that follow a forecast. docs/planning.md states the method."""
