"""Algorithms that search any problem's box."""
