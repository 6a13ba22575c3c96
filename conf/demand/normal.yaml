# Normal demand, rounded to whole units and never negative.
_target_: engine.problems.inventory.demand.Normal
