# Made-up data. docs/planning.md walks through it.
network: file
network.path: links.csv
network.nodes_path: nodes.csv
demand: history
demand.path: sales.csv
warmup: 14
objective: service
objective.fill_rate: 0.98
objective.node_fill_rate: 0.95
algorithm: gradient
