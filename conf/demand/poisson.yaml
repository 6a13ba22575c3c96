# Poisson demand.
_target_: engine.problems.inventory.demand.Poisson
