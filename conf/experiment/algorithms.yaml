# The algorithms at one budget, on instances that none of them was tuned on.
seed: 2
replicates: 15
network.nodes: [10, 21, 50, 100, 200]
objective.phi: 10
algorithm.evaluations: 15000
grids:
  - algorithm: [cga, cga_small, cga_large, tuned_ga, de, pso, monte_carlo]
    algorithm.generations: null
    algorithm.patience: null
  # The population that suited pygmo's differential evolution at this budget.
  - algorithm: de
    algorithm.population: 20
    algorithm.generations: null
    algorithm.patience: null
  - algorithm: cmaes
  # Enough steps to spend the budget.
  - algorithm: gradient
    algorithm.steps: 1000
