# Each option names a settings class, which holds the defaults. Other keys in its file replace them.
defaults:
  - algorithm: cga
  - problem: inventory
  - executor: auto
  - tracking: mlflow
  - _self_

replication:
  _target_: sweep.core.options.Replication
judging:
  _target_: sweep.core.options.Judging
location:
  _target_: sweep.core.options.Location
islands:
  _target_: engine.algorithms.ga.islands.Islands
tune:
  _target_: sweep.core.options.Tuning
