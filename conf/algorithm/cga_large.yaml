# The winner of sweep tune experiment=tuning network.nodes=50,100.
_target_: engine.algorithms.ga.continuous.ContinuousGA
population: 4
selection: tournament
crossover: uniform
mutation: polynomial
mutation_rate: 0.03
