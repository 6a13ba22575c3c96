# How levels fare under stress, one stress at a time. docs/findings.md has the results.
# Every search seeks the same fill rate, so that costs can be compared. All are judged on the hold-out.
seed: 3
replicates: 8
network.nodes: 7
objective: service
objective.fill_rate: 0.98
# Three counts of the stock, and about two outages of each supplier, in each scenario.
warmup: 30
horizon: 90
scenarios: 32
holdout: 128
algorithm.evaluations: 2000
paired:
  network.failure_rate:   [0, 0.02, 0,    0,   0,   0,    0, 0,   0,   0]
  network.shrinkage:      [0, 0,    0.02, 0,   0,   0,    0, 0,   0,   0]
  demand.correlation:     [0, 0,    0,    0.6, 0,   0,    0, 0,   0,   0]
  demand.autocorrelation: [0, 0,    0,    0,   0.6, 0,    0, 0,   0,   0]
  demand.trend:           [0, 0,    0,    0,   0,   0.25, 0, 0,   0,   0]
  network.review_period:  [1, 1,    1,    1,   1,   1,    5, 1,   1,   1]
  network.pack_size:      [0, 0,    0,    0,   0,   0,    0, 100, 0,   0]
  network.min_order:      [0, 0,    0,    0,   0,   0,    0, 200, 0,   0]
  network.lead_time_std:  [0, 0,    0,    0,   0,   0,    0, 0,   1.5, 0]
  unmet: [lost, lost, lost, lost, lost, lost, lost, lost, lost, backorder]
grids:
  # The first setting answers the questions about the model. It is the strongest that takes every stress.
  - algorithm: cmaes
    network: [unrestricted, serial, tree, scale_free]
    policy: [out, nout]
  # The paper's setting, and four that depart from it in one key, on the paper's kind of network.
  - algorithm: cga
    algorithm.generations: null
    algorithm.patience: null
    network: unrestricted
    policy: out
    paired:
      algorithm.population: [10, 50, 10, 10, 10]
      algorithm.selection: [tournament, tournament, roulette, tournament, tournament]
      algorithm.mutation_rate: [0.15, 0.15, 0.15, 0.05, 0.5]
labels:
  network=unrestricted: paper's mesh
  network=serial: serial
  network=tree: tree
  network=scale_free: scale-free
  algorithm=cmaes: CMA-ES
  algorithm=cga: GA
