# Ignaciuk and Wieczorek (2020), Table 7 and Figure 5: Monte Carlo against the GA.
# With their sources, these are the paper's 5, 14 and 27 nodes.
# The table names no policy, so both run.
replicates: 10
policy: [out, nout]
network: unrestricted
network.nodes: [3, 10, 21]
paired:
  objective.gamma: [1, 1, 10, 10]
  objective.phi: [1, 10, 1, 10]
algorithm: [monte_carlo, cga]
algorithm.generations: 1500
algorithm.patience: null

quick:
  replicates: 3
