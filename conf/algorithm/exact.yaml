# The problem's exact solver, with a proven lower bound.
_target_: engine.algorithms.exact.Exact
