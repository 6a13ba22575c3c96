# @package _global_
defaults:
  - override /algorithm: placement_ga

problem:
  _target_: sweep.problems.placement.settings.PlacementSettings
