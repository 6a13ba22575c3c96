# Ignaciuk and Wieczorek (2020), Table 6: the settings of Tables 2 to 5, crossed.
# Every setting gets the evaluations that the paper's own may use at most.
replicates: 10
network: unrestricted
network.nodes: 21
objective.phi: 10
algorithm:
  generations: null
  patience: null
  evaluations: 100000
  population: [4, 10, 50]
  selection: [tournament, roulette, sus]
  crossover: [two_point, uniform]
  mutation_rate: [0.01, 0.05, 0.15]

quick:
  replicates: 3
  algorithm.population: [10, 50]
  algorithm.selection: [tournament, sus]
  algorithm.crossover: two_point
