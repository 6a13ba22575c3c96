# Wieczorek and Ignaciuk (2018): three sizes by two demands.
replicates: 10
paired:
  network.nodes: [3, 6, 15]
  network.sources: [2, 3, 5]
demand: [poisson, gamma]
policy: nout
objective: {gamma: 10, phi: 40}
algorithm:
  population: 50
  selection: sus
  mutation_rate: 0.4
  patience: 2000

quick:
  replicates: 3
