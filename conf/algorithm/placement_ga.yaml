# The GA of Jiang, Li, Yang and Li (2016).
_target_: engine.problems.placement.ga.PlacementGA
