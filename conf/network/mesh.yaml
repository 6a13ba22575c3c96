# A random mesh for each replicate.
_target_: engine.problems.inventory.mesh.Mesh
