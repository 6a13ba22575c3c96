# Ignaciuk and Wieczorek (2020), Table 5: the rate of mutation.
replicates: 10
network.nodes: 21
objective.phi: 10
algorithm.mutation_rate: [0, 0.01, 0.05, 0.1, 0.15, 0.25, 0.5]

quick:
  replicates: 3
