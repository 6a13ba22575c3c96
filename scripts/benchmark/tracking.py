"""What MLflow costs: its rate, a tracked command, and a report that is read back from it."""

import tempfile
from collections.abc import Iterator
from functools import partial
from itertools import islice

from scripts.benchmark.measuring import Measurement, seconds
from scripts.benchmark.volume import command
from sweep.store.campaign import Store
from sweep.tracking.client_backend import ClientBackend
from sweep.tracking.experiment import Backend, Experiment
from sweep.tracking.opening import open_backend

GRID = [
    *("network.nodes=10", "algorithm.generations=200", "algorithm.mutation_rate=0.05,0.1,0.2,0.4"),
    *("replicates=1000", "executor=ray"),
]


def runs_a_second(backend: Backend, store: Store, count: int) -> float:
    experiment = Experiment(backend, type(backend).__name__)
    results = islice(store.snapshot().results(), count)
    return count / seconds(lambda: list(experiment.record(results)))


def forgetting(root: str) -> Measurement:
    """Whole commands, so that each pays for its start."""
    run = partial(command, root)
    run("run", *GRID, "replicates=300", "tracking=none", "name=forgotten")
    recorded = run("sync", "forgotten")
    forgot = run("forget", "forgotten", "status=finished", "--yes")
    detail = f"{forgot.wall:.1f} s against {recorded.wall:.1f} s"
    name = "Forgetting 1,200 trials, times recording them"
    return Measurement(name, forgot.wall / recorded.wall, detail, at_most=1.0)


def measure() -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as root:
        yield forgetting(root)
    with tempfile.TemporaryDirectory() as root:
        run = partial(command, root)
        run("run", *GRID, "replicates=1", "executor=serial", "name=warm")
        plain, tracked = run("run", *GRID, "tracking=none", "name=plain"), run("run", *GRID)
        detail = f"{tracked.wall:.1f} s against {plain.wall:.1f} s"
        name = "A tracked command's time, times an untracked one's"
        yield Measurement(name, tracked.wall / plain.wall, detail, at_most=1.5)

        uri, store = f"sqlite:///{root}/rates.db", Store(root, "default")
        client = runs_a_second(ClientBackend(uri), store, 200)
        bulk = runs_a_second(open_backend(uri), store, 4000)
        detail = f"{bulk:.0f} runs a second against {client:.0f}"
        yield Measurement("Bulk writes, times the client's", bulk / client, detail, at_least=20)

        stored, mirrored = run("report", "default"), run("report", "default", "--from-mlflow")
        detail = f"{mirrored.wall:.1f} s against {stored.wall:.1f} s"
        name = "A report's time from MLflow, times that from the store"
        yield Measurement(name, mirrored.wall / stored.wall, detail, at_most=1.5)
