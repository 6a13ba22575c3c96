# Jiang, Li, Yang and Li (2016), Tables 1 to 3: five runs on each of 45 generated chains, which have
# the stage and arc counts of the paper's. The GA's budgets are the paper's.
problem: placement
problem.capacities: true
replicates: 5
algorithm: [placement_ga, iterative_lp, exact]
grids:
  - problem.stages: 20
    paired:
      problem.instance: range(1, 16)
      problem.arcs: [32, 35, 36, 30, 27, 50, 30, 39, 24, 33, 28, 35, 44, 43, 40]
    algorithm: {population: 150, restart_every: 300, generations: 1500}
    quick:
      paired: {problem.instance: [1, 2, 3], problem.arcs: [32, 35, 36]}
      algorithm.generations: 300
  - problem.stages: 40
    paired:
      problem.instance: range(1, 16)
      problem.arcs: [75, 84, 89, 70, 85, 70, 77, 49, 58, 64, 89, 75, 69, 85, 76]
    algorithm: {population: 200, restart_every: 600, generations: 6000}
    quick:
      paired: {problem.instance: [1, 2, 3], problem.arcs: [75, 84, 89]}
      algorithm.generations: 600
  - problem.stages: 80
    paired:
      problem.instance: range(1, 16)
      problem.arcs: [149, 134, 213, 111, 142, 93, 102, 139, 172, 116, 141, 87, 171, 108, 112]
    algorithm: {population: 300, restart_every: 1000, generations: 20000}
    quick:
      paired: {problem.instance: [1, 2, 3], problem.arcs: [149, 134, 213]}
      algorithm.generations: 1000

quick:
  replicates: 2
