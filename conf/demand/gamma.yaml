# Gamma demand, rounded to whole units.
_target_: engine.problems.inventory.demand.Gamma
