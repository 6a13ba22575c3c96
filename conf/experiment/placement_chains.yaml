# Jiang, Li, Yang and Li (2016), Table 4: the 38 chains of Willems (2008), which you supply.
#   sweep paper placement_chains problem.path=FOLDER_OR_WORKBOOK
problem: placement
problem.chain: range(1, 39)
algorithm: [exact, iterative_lp, placement_ga]

quick:
  algorithm.generations: 100
