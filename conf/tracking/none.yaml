# The Parquet store only. sweep sync can fill MLflow later.
_target_: sweep.core.tracking_options.Tracking
