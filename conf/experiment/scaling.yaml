# The GA, CMA-ES and the gradient from 21 to 5,000 nodes. The report plots fitness against time.
replicates: 3
network.nodes: [21, 200, 1000, 5000]
objective.phi: 10
holdout: 16
algorithm: [cga, cmaes, gradient]
algorithm.evaluations: 15000
algorithm.patience: null
