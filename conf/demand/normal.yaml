# Normal demand, rounded to whole units and never negative.
_target_: engine.inventory.demand.Normal
