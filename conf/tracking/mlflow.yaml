# One MLflow run for each trial.
_target_: sweep.core.tracking_options.MlflowTracking
