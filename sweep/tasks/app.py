"""`app=train.py`: one job of a Hydra application."""

import logging
import os
import pickle
import re
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

from engine.core.problem import Outcome
from engine.core.streams import Streams
from sweep.core.task import Output, Task, Turn
from sweep.core.trial import show
from sweep.support.errors import StocksweepError
from sweep.tasks.current import current_trial, seed_of
from sweep.tasks.function import output_of
from sweep.usercode import modules
from sweep.usercode.parcels import local
from sweep.usercode.script import Script, Started, entered
from sweep.usercode.sources import Source

_PLAIN_TEXT = re.compile(r"(?i)(?!(true|false|null|inf|nan)$)[a-z_/][\w./-]*", re.ASCII)


@dataclass(frozen=True)
class AppTask(Task[None]):
    """It carries its code and its config, so a worker reads neither from a disk."""

    script: Script
    # The user's modules that the config names, as in `_target_`.
    named: Mapping[str, Source]
    # The pickled config under its choice of groups, which many cells share.
    composed: bytes
    values: Mapping[str, Any]
    # The variables that the config reads, as the driver has them.
    environment: Mapping[str, str]
    takes_seed: bool

    competing = ("app",)

    def with_instance(self, instance: object) -> Self:
        return replace(self, values={**self.values, "instance": instance})

    def build(self, streams: Streams) -> None:
        return None

    def run(self, instance: None, turn: Turn) -> Output:
        seed = {"seed": seed_of(turn.streams)} if self.takes_seed else {}
        modules.install(self.named)
        with entered(self.script) as started, _job() as job, _kept_logging():
            os.environ.update(self.environment)
            config = pickle.loads(self.composed)
            values = {key: local(value) for key, value in self.values.items()} | seed
            for key, value in values.items():
                set_value(config, key, value)
            _describe_job(config, values, *job)
            return _output(_run_job(started, config))


def set_value(config: Any, key: str, value: Any) -> None:
    """As Hydra's `key=value` does. A key that starts with + may be new."""
    from omegaconf import OmegaConf

    OmegaConf.update(config, key.lstrip("+"), deepcopy(value), force_add=key.startswith("+"))


@contextmanager
def _job() -> Iterator[tuple[str, int, Path]]:
    """Its id, number and folder. A task that runs outside any trial keeps nothing."""
    try:
        trial = current_trial()
    except StocksweepError:
        with tempfile.TemporaryDirectory() as folder:
            yield "0", 0, Path(folder)
    else:
        yield trial.id, trial.replicate, trial.folder


def _describe_job(
    config: Any, values: Mapping[str, Any], name: str, number: int, folder: Path
) -> None:
    """Fills in what Hydra knows only once it has a command line."""
    from hydra.types import RunMode
    from omegaconf import OmegaConf

    hydra = config.hydra
    for key, value in values.items():
        kind = "hydra" if key.lstrip("+").startswith("hydra.") else "task"
        hydra.overrides[kind].append(f"{key}={as_override(value)}")
    words, style = OmegaConf.to_container(hydra.overrides.task), hydra.job.config.override_dirname
    pairs = (word.partition("=") for word in sorted(map(str, words or ())))
    hydra.job.override_dirname = style.item_sep.join(
        key + style.kv_sep + text for key, _, text in pairs if key not in style.exclude_keys
    )
    hydra.mode, hydra.job.id, hydra.job.num = RunMode.RUN, name, number
    hydra.run.dir = hydra.sweep.dir = str(folder)
    hydra.sweep.subdir, hydra.runtime.cwd = ".", str(Path.cwd())


def as_override(value: Any) -> str:
    """A value in Hydra's grammar."""
    from hydra.core.override_parser.types import Quote, QuotedString

    if isinstance(value, list):
        return f"[{','.join(map(as_override, value))}]"
    if isinstance(value, str) and not _PLAIN_TEXT.fullmatch(value):
        return QuotedString(value, Quote.single).with_quotes()
    return repr(value) if isinstance(value, float) else show(value)


def _run_job(started: Started, config: Any) -> Any:
    from hydra._internal.callbacks import Callbacks
    from hydra.core.utils import run_job
    from hydra.types import HydraContext

    callbacks, name = Callbacks(config), started.config_name
    callbacks.on_run_start(config=config, config_name=name)
    context = HydraContext(started.hydra.config_loader, callbacks)
    job = run_job(started.function, config, "hydra.run.dir", None, context)
    callbacks.on_run_end(config=config, config_name=name, job_return=job)
    # Its `return_value` would print a line of its own before it raises.
    if isinstance(job._return_value, Exception):
        raise job._return_value
    return job.return_value


def _output(returned: Any) -> Output:
    """Hydra's sweepers minimise a number, and take a list for several objectives."""
    if returned is None:
        return Output(None, Outcome(), evaluations=1)
    if isinstance(returned, Mapping | str):
        return output_of(returned)
    is_list = isinstance(returned, Sequence) or bool(getattr(returned, "shape", ()))
    numbers = enumerate(returned if is_list else [returned], start=1)
    return output_of({f"loss_{place}" if place > 1 else "loss": each for place, each in numbers})


@contextmanager
def _kept_logging() -> Iterator[None]:
    """Hydra sets logging up anew for each job, with a file in the job's folder."""

    def loggers() -> list[logging.Logger]:
        known = (logging.root, *logging.root.manager.loggerDict.values())
        return [each for each in known if isinstance(each, logging.Logger)]

    before = {each: (each.level, list(each.handlers), each.disabled) for each in loggers()}
    try:
        yield
    finally:
        for logger, (level, handlers, is_disabled) in before.items():
            for handler in set(logger.handlers) - set(handlers):
                handler.close()
            logger.handlers, logger.disabled = handlers, is_disabled
            if logger.level != level:
                logger.setLevel(level)
