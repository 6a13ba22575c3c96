# Ignaciuk and Wieczorek (2020), Table 4: crossover.
# The paper names no network for it, so it runs at all three of the paper's sizes.
replicates: 10
network: unrestricted
network.nodes: [3, 10, 21]
objective.phi: 10
algorithm.crossover: [one_point, two_point, k_point, uniform, blend, sbx]
algorithm.crossover_points: [3, 4, 8]

quick:
  replicates: 3
