# Differential evolution: jDE of Brest et al. (2006), or the classic of Storn and Price (1997).
_target_: engine.algorithms.de.DifferentialEvolution
