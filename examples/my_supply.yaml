network: my_supply.Hub
network.shops: [3, 6]
network.failure_rate: [0, 0.05]
demand: [poisson, my_supply.Weekly]
demand.mean: 20
algorithm.generations: 50
