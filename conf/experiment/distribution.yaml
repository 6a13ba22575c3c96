# Three-level distribution, Tables 2 and 3: 50 runs on one generated instance of each size.
problem: distribution
problem.consumers: [10, 20, 40]
problem.instance: 0
replicates: 50
algorithm: [basic_ga, grouped_ga]
# The paper does not name its basic GA's crossover, so that runs with each of the two it describes.
algorithm.crossover: [one_point, blend]

quick:
  replicates: 5
