# NSGA-II on holding cost and unmet demand. The whole front is stored.
_target_: engine.algorithms.ga.nsga2.NSGA2
