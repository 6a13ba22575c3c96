# @package _global_
defaults:
  - /network: mesh
  - /demand: gamma
  - /objective: weighted
  - _self_

problem:
  _target_: sweep.problems.inventory.settings.InventorySettings
