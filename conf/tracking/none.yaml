# The Parquet store only. sweep sync can fill MLflow later.
_target_: sweep.tracking.options.Tracking
