"""A campaign, read back from MLflow alone."""

from engine.core.spelling import suggest
from sweep.analysis.dataset import Dataset
from sweep.core.errors import InputError, StocksweepError
from sweep.core.tracking_options import redacted
from sweep.tracking.client import all_runs, open_client, sqlite_path
from sweep.tracking.experiment import read_manifest
from sweep.tracking.runs import to_result


def read_experiment(uri: str, name: str) -> Dataset:
    if (path := sqlite_path(uri)) and not path.exists():
        raise InputError(f"no MLflow store at {path}. Give root=DIR or tracking.uri=URI.")
    try:
        client = open_client(uri)
        experiment = client.get_experiment_by_name(name)
        if experiment is None or experiment.lifecycle_stage == "deleted":
            hint = suggest(name, (each.name for each in client.search_experiments()))
            raise InputError(f"MLflow has no experiment '{name}'. {hint}")
        runs = all_runs(client, experiment.experiment_id)
        results = (to_result(run) for run in runs if run.info.status in ("FINISHED", "FAILED"))
        return Dataset(name, read_manifest(experiment.tags), results)
    except StocksweepError:
        raise
    except Exception as error:  # MLflow passes on its drivers' errors too.
        cause = redacted(f"MLflow at {uri} cannot be read: {error}".splitlines()[0])[:400]
        raise InputError(f"{cause}\nCheck that it is up, or leave out --from-mlflow.") from None
