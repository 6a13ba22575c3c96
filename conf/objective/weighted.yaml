# (1 - cost / worst cost)^gamma * fill rate^phi.
_target_: engine.problems.inventory.objective.Weighted
