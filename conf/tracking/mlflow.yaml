# One MLflow run for each trial.
_target_: sweep.tracking.options.MlflowTracking
