# Parents and children are merged, and the best kept.
_target_: engine.algorithms.ga.basic.BasicGA
