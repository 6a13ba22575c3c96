# Ignaciuk and Wieczorek (2020), Table 9 and Figures 9 to 11 and 13: OUT against NOUT on the rebuilt N2.
replicates: 10
network: n2
horizon: 50
policy: [out, nout]
objective.gamma: [1, 5, 20, 50, 100]
objective.phi: [1, 5, 20, 50, 100]

quick:
  replicates: 3
