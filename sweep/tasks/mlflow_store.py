"""A tracking store for MLflow in which every run is the current trial.

MLflow's own functions stay as they are, so it does not matter how or when they were imported.
"""

import os
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any
from unittest import mock

from mlflow import entities
from mlflow.exceptions import MlflowException
from mlflow.store.entities.paged_list import PagedList
from mlflow.tracking import fluent
from mlflow.tracking._tracking_service import utils
from mlflow.utils.async_logging.run_operations import RunOperations
from mlflow.utils.thread_utils import ThreadLocalVariable

from sweep.tasks.current import current_keeper

_EXPERIMENT = "0"
_DESCRIPTION_TAG = "mlflow.note.content"
# MLflow's functions read and set these, and so would mix the caller's runs with the trial's.
_VARIABLES = ("RUN_ID", "EXPERIMENT_ID", "EXPERIMENT_NAME", "DISABLE_TELEMETRY")
# What these record has no place in a campaign.
_PASSED_OVER = frozenset(
    {
        *("log_inputs", "log_outputs", "set_experiment_tag", "update_run_info"),
        *("flush_async_logging", "shut_down_async_logging", "end_async_logging"),
        *("set_logged_model_tags", "log_logged_model_params", "record_logged_model"),
    }
)
# Much of MLflow has no annotations.
_entities: Any = entities
_utils: Any = utils
_per_thread: Any = ThreadLocalVariable
_done: Any = RunOperations
_refusal: Any = MlflowException


@contextmanager
def redirected(keep_address: bool) -> Iterator[None]:
    """Afterwards, MLflow's address, experiment and active runs are what they were before."""
    registry = _utils._tracking_store_registry
    get_store = registry.get_store

    def users_store() -> Any:
        if not _utils.is_tracking_uri_set():
            raise _refusal(
                "a trial can read other runs only from a tracking URI that you have set."
            )
        return get_store()

    store = _TrialStore(users_store)

    def choose(store_uri: str | None = None, artifact_uri: str | None = None) -> Any:
        is_default = store_uri in (None, _utils.get_tracking_uri())
        return store if is_default else get_store(store_uri, artifact_uri)

    replacements = [
        (registry, "get_store", choose),
        (fluent, "_active_experiment_id", _EXPERIMENT),
        (fluent, "_active_run_stack", _per_thread(default_factory=list)),
        (fluent, "_last_active_run_id", _per_thread(default_factory=lambda: None)),
        (fluent, "_last_logged_model_id", _per_thread(default_factory=lambda: None)),
    ]
    with ExitStack() as stack:
        for name in (f"MLFLOW_{variable}" for variable in _VARIABLES):
            stack.callback(_put_back, name, os.environ.pop(name, None))
        if not keep_address:
            stack.callback(setattr, utils, "_tracking_uri", _utils._tracking_uri)
            stack.callback(_put_back, "MLFLOW_TRACKING_URI", os.environ.get("MLFLOW_TRACKING_URI"))
        os.environ["MLFLOW_DISABLE_TELEMETRY"] = "true"
        for owner, name, value in replacements:
            stack.enter_context(mock.patch.object(owner, name, value))
        yield


def _put_back(name: str, value: str | None) -> None:
    os.environ.pop(name, None)
    os.environ.update({} if value is None else {name: value})


class _TrialStore:
    """The part of MLflow's AbstractStore that logging needs."""

    def __init__(self, users_store: Callable[[], Any]) -> None:
        # A trial may load a model from a run of the user's.
        self._users_store = users_store
        # MLflow remembers each id's folder, and a trial has a new one after a pause.
        self._run_id = uuid.uuid4().hex
        self._models: dict[str, Any] = {}

    def get_experiment(self, experiment_id: str) -> Any:
        return self.get_experiment_by_name("trial")

    def get_experiment_by_name(self, name: str) -> Any:
        return _entities.Experiment(_EXPERIMENT, name, "", "active")

    def create_experiment(self, *arguments: Any, **keywords: Any) -> str:
        return _EXPERIMENT

    def create_run(self, tags: Sequence[Any], **ignored: Any) -> Any:
        self.log_batch(self._run_id, tags=tags)
        return self.get_run(self._run_id)

    def get_run(self, run_id: str) -> Any:
        if run_id != self._run_id:
            return self._users_store().get_run(run_id)
        keeper = current_keeper()
        info = _entities.RunInfo(
            *(self._run_id, _EXPERIMENT, "", "RUNNING", 0, None, "active"),
            artifact_uri=keeper.folder().as_uri(),
            run_name=keeper.trial.id,
        )
        inputs, outputs = _entities.RunInputs([]), _entities.RunOutputs([])
        return _entities.Run(info, _entities.RunData([], [], []), inputs, outputs)

    def log_batch(
        self,
        run_id: str,
        metrics: Sequence[Any] = (),
        params: Sequence[Any] = (),
        tags: Sequence[Any] = (),
    ) -> Any:
        keeper = current_keeper()
        for metric in metrics:
            # MLflow gives step 0 to every point that has none.
            keeper.log(metric.step or None, {metric.key: metric.value})
        own = (t for t in tags if t.key == _DESCRIPTION_TAG or not t.key.startswith("mlflow."))
        keeper.label({each.key: each.value for each in params}, {t.key: t.value for t in own})
        return _done([])

    def log_metric(self, run_id: str, metric: Any) -> Any:
        return self.log_batch(run_id, metrics=[metric])

    def log_param(self, run_id: str, param: Any) -> Any:
        return self.log_batch(run_id, params=[param])

    def set_tag(self, run_id: str, tag: Any) -> Any:
        return self.log_batch(run_id, tags=[tag])

    log_batch_async, log_metric_async = log_batch, log_metric
    log_param_async, set_tag_async = log_param, set_tag

    def create_logged_model(self, name: str | None = None, **ignored: Any) -> Any:
        """A model's files go in a folder of its name."""
        model_id, folder = f"m-{uuid.uuid4().hex}", current_keeper().folder()
        place = folder / (name or "model").replace("/", "_").replace("..", "_")
        model = _entities.LoggedModel(_EXPERIMENT, model_id, place.name, place.as_uri(), 0, 0)
        return self._models.setdefault(model_id, model)

    def get_logged_model(self, model_id: str, *arguments: Any, **keywords: Any) -> Any:
        return self._models.get(model_id) or self._users_store().get_logged_model(model_id)

    finalize_logged_model = get_logged_model

    def search_logged_models(self, *arguments: Any, **keywords: Any) -> Any:
        return PagedList([], None)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)

        def call(*arguments: Any, **keywords: Any) -> None:
            if name not in _PASSED_OVER:
                raise _refusal(
                    f"MLflow's {name} cannot be used on a trial's run. To reach a store of your "
                    "own from a trial, give its address only to mlflow.MlflowClient."
                )

        return call
