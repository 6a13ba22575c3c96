# Ignaciuk and Wieczorek (2020), Table 3: selection. The paper is silent on elitism, so both ways run.
replicates: 10
network.nodes: 21
objective.phi: 10
algorithm.elites: [1, 0]
algorithm.selection: [sus, roulette, tournament]

quick:
  replicates: 3
