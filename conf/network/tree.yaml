# A tree with random lead times, for each replicate.
_target_: engine.problems.inventory.shapes.Tree
