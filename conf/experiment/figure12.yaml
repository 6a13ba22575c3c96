# Ignaciuk and Wieczorek (2020), Figure 12: cost against the number of suppliers.
# A front gives the cost at any fill rate.
replicates: 10
horizon: 50
network.sources: 5
network.suppliers: [3, 4, 5]
policy: [out, nout]
algorithm: nsga2

quick:
  replicates: 3
  algorithm.generations: 2000
