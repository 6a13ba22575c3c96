"""The genetic operators.

Crossover and mutation work in place, and may leave the box: the algorithm clips their results.
"""
