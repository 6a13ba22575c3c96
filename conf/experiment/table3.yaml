# Ignaciuk and Wieczorek (2020), Table 3: selection. The paper is silent on elitism, so both ways run.
# The paper names no network for it, so it runs at all three of the paper's sizes.
replicates: 10
network: unrestricted
network.nodes: [3, 10, 21]
objective.phi: 10
algorithm.elites: [1, 0]
algorithm.selection: [sus, roulette, tournament]

quick:
  replicates: 3
