# CMA-ES, from pycma.
_target_: engine.algorithms.cmaes.CMAES
