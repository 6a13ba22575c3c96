algorithm: own_code.RandomWalk
network.nodes: 4
holdout: 3
