# Ignaciuk and Wieczorek (2020), Table 5: the rate of mutation.
# The paper names no network for it, so it runs at all three of the paper's sizes.
replicates: 10
network: unrestricted
network.nodes: [3, 10, 21]
objective.phi: 10
algorithm.mutation_rate: [0, 0.01, 0.05, 0.1, 0.15, 0.25, 0.5]

quick:
  replicates: 3
