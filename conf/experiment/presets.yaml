# The tuned presets against the paper's Table 6, on instances that the races never saw.
seed: 1
replicates: 20
network.nodes: [10, 21, 70, 200]
objective.phi: 10
algorithm: [cga, cga_small, cga_large, tuned_ga]
algorithm.evaluations: 15000
algorithm.patience: null
