# Whether the tuning advice of Ignaciuk and Wieczorek (2020) survives real ordering rules.
# docs/findings.md has the results.
replicates: 20
network.nodes: 21
objective.phi: 10
horizon: 60
holdout: 0
algorithm:
  generations: null
  patience: null
  evaluations: 10000
  population: [10, 50]
  selection: [tournament, roulette]
  mutation_rate: [0.05, 0.15, 0.5]
paired:
  network.review_period: [1, 5, 1, 1, 1, 5]
  network.pack_size: [0, 0, 100, 0, 0, 100]
  network.min_order: [0, 0, 200, 0, 0, 200]
  network.lead_time_std: [0, 0, 0, 1.5, 0, 1.5]
  unmet: [lost, lost, lost, lost, backorder, backorder]
