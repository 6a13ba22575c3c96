# Gamma demand, rounded to whole units.
_target_: engine.inventory.demand.Gamma
