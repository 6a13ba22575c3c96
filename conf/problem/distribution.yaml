# @package _global_
defaults:
  - override /algorithm: grouped_ga

problem:
  _target_: sweep.problems.distribution.settings.DistributionSettings
