# Uniform random candidates, under the GA's stop rules.
_target_: engine.algorithms.monte_carlo.MonteCarlo
