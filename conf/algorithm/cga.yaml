# The continuous GA of Ignaciuk and Wieczorek (2020), set as in their Table 6.
_target_: engine.algorithms.ga.continuous.ContinuousGA
