# The winner of sweep tune, on the instances that it was raced on.
algorithm: cga
algorithm.population: 10
algorithm.generations: 5
algorithm.patience: 1000
algorithm.evaluations: null
islands.count: 1
algorithm.selection: tournament
algorithm.tournament_size: 4
algorithm.crossover: two_point
algorithm.crossover_rate: 1.0
algorithm.mutation: uniform
algorithm.mutation_rate: 0.5
algorithm.elites: 1
network.nodes: 3
holdout: 2
horizon: 8
