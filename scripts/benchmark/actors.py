"""One tracked campaign of sleeping trials, on as many real actors as memory allows."""

import os
import re
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

import sweep
from scripts.benchmark.measuring import Measurement, seconds
from sweep.campaigns.session import Session
from sweep.config.scheduler import schedule_campaign
from sweep.store.campaign import Store

TRIAL_SECONDS, TRIALS_AN_ACTOR = 0.1, 200
_BYTES_AN_ACTOR = 0.3e9
_COMPARED = ["trial", "status", "fitness", "solution", "curve_fitness"]


def measure() -> Iterator[Measurement]:
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    actors = max(int(memory / _BYTES_AN_ACTOR), 32)
    count = actors * TRIALS_AN_ACTOR
    with tempfile.TemporaryDirectory() as root:
        problem = ["problem=scripts.benchmark.sleeper.Sleepers", "algorithm=monte_carlo"]
        common = [*problem, "algorithm.evaluations=30", f"root={root}"]
        ray = [f"executor.workers={actors}", "executor.timeout=600"]
        words = [*common, f"problem.seconds={TRIAL_SECONDS}", f"replicates={count}"]
        schedule = schedule_campaign([*words, *ray])
        with Session([schedule]) as session:
            _wait_for_actors(session, [*common, *ray], actors)
            driver, tracker = time.process_time(), _tracker_seconds()
            wall = seconds(lambda: session.run([schedule]))
            driver, tracker = time.process_time() - driver, _tracker_seconds() - tracker
        table = Store.of(schedule).table([trial.id for trial in schedule.trials])
        with mock.patch("time.sleep"):
            serial = sweep.run(*words, "executor=serial", "tracking=none", "name=serial")
    assert table.select(_COMPARED).equals(serial.select(_COMPARED)), "the results differ"

    used = len(table["worker"].unique())
    yield Measurement("Actors that ran trials", used, "results equal the serial ones", at_least=32)
    detail = f"{count:,} trials in {wall:.1f} s"
    yield Measurement(
        "Actors' time asleep in trials", count * TRIAL_SECONDS / actors / wall, detail
    )
    yield Measurement("Driver's ceiling, trials a second", count / driver, "of processor time")
    yield Measurement("Tracker's ceiling, runs a second", count / tracker, "of processor time")


def _wait_for_actors(session: Session, words: list[str], actors: int) -> None:
    for seed in range(1, 100):
        schedule = schedule_campaign(
            [*words, "problem.seconds=3", f"seed={seed}", f"replicates={2 * actors}"]
        )
        session.run([schedule])
        table = Store.of(schedule).table([trial.id for trial in schedule.trials])
        if len(table["worker"].unique()) == actors:
            return


def _tracker_seconds() -> float:
    """The processor time of our child that writes to MLflow. Linux only."""
    children = Path(f"/proc/self/task/{os.getpid()}/children").read_text().split()
    for folder in (Path("/proc", child) for child in children):
        if b"sweep.tracking.writer" in (folder / "cmdline").read_bytes():
            fields = re.sub(r".*\) ", "", (folder / "stat").read_text()).split()
            return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
    raise LookupError("no writer is running")
