# 216 settings of the GA at equal evaluations, for sweep tune. docs/tuning.md has the results.
network.nodes: [5, 21]
objective.phi: 10
holdout: 0
algorithm:
  generations: null
  patience: null
  evaluations: 15000
  population: [4, 10, 17]
  selection: [tournament, rank]
  crossover: [two_point, uniform, blend]
  mutation: [uniform, gaussian, polynomial]
  mutation_rate: [0.01, 0.03, 0.1, 0.3]
