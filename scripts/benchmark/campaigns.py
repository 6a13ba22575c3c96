"""Running the benchmarks' trials: alone, or as a campaign that is timed once Ray is up."""

import tempfile
import time
from collections.abc import Sequence

from scripts.benchmark.measuring import seconds
from sweep.campaigns.session import Session
from sweep.config.scheduler import schedule_campaign
from sweep.core.job import Job
from sweep.core.trial import Cell, Trial
from sweep.execution.runner import Runner
from sweep.store.campaign import Store


def paper_trial(generations: int) -> list[str]:
    return ["network.nodes=21", f"algorithm.generations={generations}", "algorithm.patience=null"]


# About 50 ms each.
SHORT_TRIALS = [*paper_trial(3500), "replicates=1000"]


def run_alone(cell: Cell, replicate: int) -> float:
    """One trial's fitness, computed in this process."""
    runner, job = Runner(None), Job(Trial(cell, replicate))
    while (done := runner.run([job])).progress:
        job.progress = done.progress
    return done.results[0].metrics["fitness"]


def engine_seconds(words: Sequence[str], sample: int = 50) -> float:
    """The processor time that a campaign's trials need, scaled up from the first few.

    A trial's own `seconds` will not do: it is wall time, which runs on while others have the core.
    """
    trials = schedule_campaign(words).trials
    first = trials[:sample]
    run_alone(first[0].cell, first[0].replicate)
    start = time.process_time()
    for trial in first:
        run_alone(trial.cell, trial.replicate)
    return (time.process_time() - start) * len(trials) / len(first)


def time_campaign(words: Sequence[str], workers: int, tracking: str = "none") -> float:
    with tempfile.TemporaryDirectory() as root:
        where = [f"root={root}", f"tracking={tracking}", f"executor.workers={workers}"]
        schedule = schedule_campaign([*words, *where])
        warm_up = schedule_campaign(
            [*paper_trial(50_000), "seed=1", f"replicates={4 * workers}", *where]
        )
        with Session([schedule]) as session:
            session.run([warm_up])
            wall = seconds(lambda: session.run([schedule]))
        table = Store.of(schedule).table([trial.id for trial in schedule.trials])
    assert set(table["status"].to_pylist()) == {"finished"}
    return wall
