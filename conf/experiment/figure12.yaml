# Ignaciuk and Wieczorek (2020), Figure 12: cost against the number of suppliers.
# A front gives the cost at any fill rate.
replicates: 10
horizon: 50
network: unrestricted
# The paper's networks grow with their suppliers. The last two keep their size, which is our design.
paired:
  network.nodes: [10, 15, 21, 10, 10]
  network.suppliers: [3, 4, 5, 4, 5]
policy: [out, nout]
algorithm: nsga2
# The networks differ far more than longer searches would, so the time goes to replicates.
algorithm.generations: 2000

quick:
  replicates: 3
