defaults:
  - model: small
  - _self_

seed: 0
points: 50
optim:
  lr: 0.05
  steps: 100
