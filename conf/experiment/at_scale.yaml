# Ignaciuk and Wieczorek (2020), Tables 2 to 5, over sizes, demands and the paper's weights.
# Each setting differs from the paper's in one key. All get the evaluations of the shortest run
# that its Table 6 recommends: 1,000 generations of 10.
replicates: 6
network: unrestricted
network.nodes: [3, 10, 21, 70, 200]
demand: [gamma, poisson, normal]
paired:
  objective.gamma: [1, 1, 10]
  objective.phi: [1, 10, 1]
algorithm:
  generations: null
  patience: null
  evaluations: 10000
grids:
  - algorithm.population: [4, 10, 50, 100]
  - algorithm.selection: [sus, roulette, tournament]
  - algorithm.crossover: [one_point, two_point, k_point, uniform]
    algorithm.crossover_points: [3, 4, 8]
  - algorithm.mutation_rate: [0, 0.01, 0.05, 0.1, 0.15, 0.25, 0.5]

quick:
  replicates: 3
  network.nodes: [3, 21]
  demand: gamma
  algorithm.evaluations: 1000
