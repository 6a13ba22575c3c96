# Islands against one population, at equal evaluations.
replicates: 20
network.nodes: [21, 70]
objective.phi: 10
algorithm: {generations: null, patience: null, evaluations: 100000}
grids:
  # One population: of an island's size, and of all of them together.
  - algorithm.population: [10, 40]
  - islands.count: 4
    islands.topology: [ring, full, random]
    islands.interval: [10, 100]
  - islands.count: 4
    islands.interval: 10
    islands.mutation: uniform+gaussian
  # The control for that: is it the mixture that helps, or just the other mutation?
  - algorithm.mutation: gaussian
