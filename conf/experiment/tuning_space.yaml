# The GA's keys as a space at equal evaluations, for sweep tune. docs/tuning.md has the results.
seed: 2
network.nodes: [21, 70]
objective.phi: 10
holdout: 0
tune.budget: 2000
algorithm:
  generations: null
  patience: null
  evaluations: 15000
  population: tag(log,int(interval(2,100)))
  selection: [tournament, roulette, sus, rank]
  tournament_size: int(interval(2,8))
  crossover: [two_point, uniform, blend, sbx]
  crossover_rate: interval(0,1)
  blend_alpha: interval(0,1)
  mutation: [gaussian, polynomial]
  mutation_rate: tag(log,interval(0.003,1))
  mutation_scale: tag(log,interval(0.002,0.5))
  mutation_eta: tag(log,interval(5,500))
