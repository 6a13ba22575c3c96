# A random network of the paper's kind for each replicate.
_target_: engine.problems.inventory.mesh.Unrestricted
