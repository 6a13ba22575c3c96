# Ignaciuk and Wieczorek (2020), Table 2: the size of the population.
# The paper names no network for it, so it runs at all three of the paper's sizes.
replicates: 10
network: unrestricted
network.nodes: [3, 10, 21]
objective.phi: 10
algorithm.population: [4, 10, 50, 100]

quick:
  replicates: 3
