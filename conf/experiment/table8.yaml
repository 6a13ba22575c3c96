# Ignaciuk and Wieczorek (2020), Table 8 and Figures 6 to 8: OUT against NOUT on the rebuilt N1.
replicates: 10
network: n1
horizon: 50
policy: [out, nout]
grids:
  - objective.gamma: [1, 5, 20, 50, 100]
    objective.phi: [1, 5, 20, 50, 100]
  # One search serves every pair of weights, through its front.
  - algorithm: full_search
    algorithm.delta: 10

quick:
  replicates: 3
