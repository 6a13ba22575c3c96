# Linear programmes on the tangents of the placement cost.
_target_: engine.problems.placement.iterative_lp.IterativeLP
