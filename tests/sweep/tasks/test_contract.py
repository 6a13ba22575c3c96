"""What every task promises the executors. A new kind of task gets a line in `TASKS`."""

import math
import pickle
import time

import cloudpickle
import pytest

from engine import Streams
from sweep.config.request import read_request
from sweep.config.scheduler import schedule_campaign
from sweep.core.job import Job
from sweep.core.task import Output, Pause, Task, Turn
from sweep.execution.runner import Runner
from sweep.planning.campaign import DEFAULTS, schedule_products
from sweep.store import rows
from tests.golden.pins import FOLDER
from tests.sweep.helpers import SMALL, write

FUNCTION = """
def noisy(seed, sizes=[1], x=0.5):
    sizes.append(1)
    return {"loss": x + len(sizes) + seed % 1000, "fit": {"r2": 0.5}, "solver": "lbfgs"}
"""
FILES = [f"network.path={FOLDER}/inputs/links.csv", f"demand.path={FOLDER}/inputs/sales.csv"]


def function():
    write("contract.py", FUNCTION)
    return schedule_campaign(["function=contract.noisy"])


TASKS = {
    "search": lambda: schedule_campaign(SMALL),
    "function": function,
    "program": lambda: schedule_campaign(["program=echo {seed}"]),
    "runner": lambda: schedule_campaign(["program=echo {seed}", "program.protocol=irace"]),
    "app": lambda: schedule_campaign([f"app={FOLDER.parents[1]}/examples/app/train.py"]),
    "plan": lambda: schedule_products(read_request(FILES, DEFAULTS)),
}


@pytest.fixture(params=TASKS)
def trial(request):
    return TASKS[request.param]().trials[0]


def finish(task, streams, must_pause=lambda: False, travel=lambda task: task):
    """All that the trial gave, in a form that can be compared."""
    state, instance = b"", task.build(streams)
    while True:
        output = task.run(instance, Turn(streams, state, time.process_time, None, must_pause))
        if not isinstance(output, Pause):
            assert isinstance(output, Output) and math.isfinite(output.fitness)
            # What a program used is measured, like a trial's seconds.
            for name in ("cpu_seconds", "peak_memory_mb"):
                output.outcome.metrics.pop(name, None)
            return repr(output)
        task = travel(task)
        state, instance = output.state, task.build(streams)


def sent(task):
    return pickle.loads(cloudpickle.dumps(task))


def test_running_changes_neither_the_task_nor_its_next_result(trial):
    task = trial.cell.task
    assert isinstance(task, Task)
    assert finish(task, trial.streams) == finish(task, trial.streams)


def test_the_result_is_the_same_on_any_worker_and_with_any_pauses(trial):
    task = trial.cell.task
    assert finish(sent(task), trial.streams, lambda: True, sent) == finish(task, trial.streams)


def test_its_result_is_stored_whole(trial):
    (result,) = Runner(None).run([Job(trial)]).results
    assert result.finished, result.error
    assert list(rows.to_results(rows.to_table([result]))) == [result]


def test_what_it_declares_is_true(trial):
    task = trial.cell.task
    (result,) = Runner(None).run([Job(trial)]).results
    assert not task.headline() or task.headline()[0] in result.metrics
    if (declared := task.metrics(trial.streams)) is not None:
        common = {"fitness", "evaluations", "steps", "seconds"}
        assert set(declared) >= result.metrics.keys() - common
    assert set(task.competing) <= {"islands", *(key.split(".")[0] for key in result.settings)}
    assert task.expected_seconds() > 0 and task.expected_evaluations() > 0
    assert task.division()[0] >= 1
    task.check([trial.streams])


@pytest.mark.parametrize("kind", ["search", "function"])
def test_replicates_differ(kind):
    task = TASKS[kind]().trials[0].cell.task
    assert finish(task, Streams(0, 0)) != finish(task, Streams(0, 1))
