# Ignaciuk and Wieczorek (2020), Table 2: the size of the population.
replicates: 10
network.nodes: 21
objective.phi: 10
algorithm.population: [4, 10, 50, 100]

quick:
  replicates: 3
