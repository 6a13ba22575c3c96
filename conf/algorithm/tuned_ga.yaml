# Tuned on 21 nodes, among populations that fill the simulator's 16 lanes.
_target_: engine.algorithms.ga.basic.BasicGA
population: 48
selection: tournament
tournament_size: 2
crossover: blend
mutation: polynomial
mutation_rate: 0.1
mutation_eta: 60
