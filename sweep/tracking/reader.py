"""A campaign, read back from MLflow alone."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from engine.core.spelling import suggest
from sweep.core.manifest import Manifest
from sweep.core.result import Result
from sweep.core.tracking_options import Destination
from sweep.support.errors import InputError
from sweep.tracking.database import file_of
from sweep.tracking.errors import explained
from sweep.tracking.experiment import Backend
from sweep.tracking.opening import open_and_remark, open_backend
from sweep.tracking.runs import ABSENT_TAG, MANIFEST_TAG, to_result, unpack

_REMEDY = "Check the address and that it is up, or leave out --from-mlflow."


def read_experiment(destination: Destination) -> tuple[Manifest, Iterator[Result]]:
    uri, name = destination
    if path := _missing_file(uri):
        raise InputError(f"no MLflow store at {path}. Give root=DIR or tracking.uri=URI.")
    with explained(uri, _REMEDY):
        backend = open_and_remark(uri)
        tags = backend.find(name)
        if tags is not None:
            text = unpack(MANIFEST_TAG, tags)
            manifest = Manifest.from_json(text, Path("the experiment")) if text else Manifest()
            return manifest, _results(backend, uri, set(unpack(ABSENT_TAG, tags).split()))
        hint = suggest(name, backend.experiment_names())
    raise InputError(f"MLflow has no experiment '{name}'. {hint}")


def existing_experiments(destinations: Sequence[Destination]) -> set[Destination]:
    existing = set()
    for uri in dict.fromkeys(each.uri for each in destinations):
        if not _missing_file(uri):
            with explained(uri, _REMEDY):
                names = open_backend(uri, create=False).experiment_names()
            existing |= {Destination(uri, name) for name in names}
    return existing.intersection(destinations)


def _missing_file(uri: str) -> Path | None:
    path = file_of(uri)
    return path if path and not path.exists() else None


def _results(backend: Backend, uri: str, passed_over: set[str]) -> Iterator[Result]:
    with explained(uri, _REMEDY):
        for run in backend.read():
            if run.tags["trial"] not in passed_over:
                passed_over.add(run.tags["trial"])
                yield to_result(run)
