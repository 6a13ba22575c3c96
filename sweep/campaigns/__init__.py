"""Running and tuning a campaign: what joins config, executors, the store and MLflow."""
