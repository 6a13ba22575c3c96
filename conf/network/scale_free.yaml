# A random network with hubs, for each replicate.
_target_: engine.problems.inventory.shapes.ScaleFree
