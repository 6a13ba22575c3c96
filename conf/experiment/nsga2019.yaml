# Ignaciuk and Wieczorek (2019): NSGA-II on cost and unmet demand.
replicates: 10
network: {nodes: 15, sources: 5, max_lead_time: 5}
policy: nout
algorithm: nsga2
# The paper's operators, and then this project's defaults.
paired:
  algorithm.crossover: [two_point, sbx]
  algorithm.mutation: [uniform, polynomial]
  algorithm.mutation_rate: [0.3, 0.2]

quick:
  replicates: 3
