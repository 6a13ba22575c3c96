# Each option names a settings class, which holds the defaults. Other keys in its file replace them.
defaults:
  - algorithm: cga
  - problem: inventory
  - executor: auto
  - tracking: mlflow
  - _self_

replication:
  _target_: sweep.config.plan.Replication
location:
  _target_: sweep.config.plan.Location
islands:
  _target_: engine.islands.Islands
tune:
  _target_: sweep.tuning.options.Tuning
