# Ignaciuk and Wieczorek (2020), section 5.2: 5,040 instances of 5 to 70 nodes.
# The paper does not list its distributions' parameters. These are ours.
replicates: 60
horizon: 50
network: unrestricted
network.nodes: range(5, 75, 5)
objective.phi: 10
grids:
  - demand: gamma
    paired: {demand.shape: [5, 2], demand.scale: [10, 25]}
  - demand: poisson
    demand.mean: [10, 50]
  - demand: normal
    demand.std: [5, 15]

quick:
  replicates: 2
