# The winner of sweep tune experiment=tuning, on 5 and 21 nodes.
_target_: engine.algorithms.ga.continuous.ContinuousGA
population: 4
selection: rank
crossover: blend
mutation: polynomial
mutation_rate: 0.1
