# The least holding cost that meets a fill rate.
_target_: engine.problems.inventory.objective.Service
