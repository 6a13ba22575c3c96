# The winner of a race on 21 nodes, among populations that fill the simulator's 16 lanes.
# docs/tuning.md gives the race.
_target_: engine.algorithms.ga.basic.BasicGA
population: 48
selection: tournament
tournament_size: 2
crossover: blend
mutation: polynomial
mutation_rate: 0.1
mutation_eta: 60
