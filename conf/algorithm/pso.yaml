# The standard particle swarm of Bratton and Kennedy (2007).
_target_: engine.algorithms.pso.ParticleSwarm
