# Ignaciuk and Wieczorek (2020), Table 4: crossover.
replicates: 10
network.nodes: 21
objective.phi: 10
algorithm.crossover: [one_point, two_point, k_point, uniform, blend, sbx]
algorithm.crossover_points: [3, 4, 8]

quick:
  replicates: 3
