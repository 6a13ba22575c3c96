# Adam on the simulator's exact gradient.
_target_: engine.algorithms.gradient.Gradient
