# Poisson demand.
_target_: engine.inventory.demand.Poisson
