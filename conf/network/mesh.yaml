# A random mesh for each replicate.
_target_: engine.inventory.mesh.Mesh
