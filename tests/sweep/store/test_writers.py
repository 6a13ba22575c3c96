"""Writers whose locks do not meet may repeat a trial, but lose none."""

import errno
import fcntl
import os
import random
import shutil
import subprocess
import sys
from contextlib import ExitStack
from dataclasses import replace
from itertools import count
from pathlib import Path

import pyarrow.parquet as pq
import pytest

import sweep
from sweep.campaigns.progress import read_activity
from sweep.campaigns.recorder import recording
from sweep.core.result import Result
from sweep.execution.backlog import BatchReport
from sweep.store import campaign
from sweep.store.campaign import Store
from sweep.store.journal import coverage_of, entries_in
from sweep.store.segments import write_segment
from sweep.support import files
from sweep.support.errors import InputError
from tests.paths import CASES
from tests.sweep.helpers import QUICK, outcomes, undisturbed, wait_for, write

FOLDER = Path("sweeps/default")


def row(number, status="finished", started=1000):
    return Result(f"{number:016x}", "cell", "label", number, {}, status, started, {"fitness": 1.0})


def store():
    return Store("sweeps", "default")


@pytest.fixture
def no_locks(monkeypatch):
    monkeypatch.setattr(fcntl, "flock", lambda file, operation: None)


class Interleaving:
    """Before any listing or change of a file, another writer may take a whole step."""

    def __init__(self, seed, stack):
        self.random, self.clock = random.Random(seed), count(10**6)
        self.writers = [store() for _ in range(3)]
        self.idle, self.expected, self.forgotten = [0, 1, 2], {}, []
        self.new = count()
        for writer in self.writers:
            stack.enter_context(writer.lock())

    def before(self, function):
        def call(*arguments, **keywords):
            if self.idle and self.random.random() < 0.06:
                self.step()
            return function(*arguments, **keywords)

        return call

    def step(self):
        number = self.idle.pop(self.random.randrange(len(self.idle)))
        act = self.random.choices([self.finish, self.fail, self.compact, self.forget], [4, 2, 2, 1])
        # The clocks are hours apart.
        act[0](self.writers[number], next(self.clock) + number * 10**7)
        self.idle.append(number)

    def finish(self, writer, now):
        again = self.forgotten and self.random.random() < 0.5
        result = row(self.forgotten.pop() if again else next(self.new), started=now)
        if again:
            assert result.trial not in writer.snapshot().statuses
        writer.append([result])
        self.expected[result.replicate] = "finished"

    def fail(self, writer, now):
        """Odd trials fail elsewhere too. Even ones may be forgotten."""
        if odd := [number for number in self.expected if number % 2]:
            writer.append([row(self.random.choice(odd), "failed", now)])

    def compact(self, writer, now):
        writer.compact()

    def forget(self, writer, now):
        if even := [number for number in self.expected if not number % 2]:
            number = self.random.choice(even)
            del self.expected[number]
            writer.remove([row(number).trial])
            self.forgotten.append(number)


@pytest.mark.parametrize("seed", range(int(os.environ.get("INTERLEAVINGS", "4"))))
def test_interleaved_writers_lose_nothing_and_revive_nothing(no_locks, monkeypatch, seed):
    with ExitStack() as stack:
        world = Interleaving(seed, stack)
        with monkeypatch.context() as patch:
            patch.setattr(os, "fsync", lambda file: None)
            for name in ("replace", "unlink", "iterdir"):
                patch.setattr(Path, name, world.before(getattr(Path, name)))
            for _ in range(16):
                world.step()
    expected = {row(number).trial: status for number, status in world.expected.items()}
    assert expected and store().snapshot().statuses == expected
    assert sorted(store().table()["trial"].to_pylist()) == sorted(expected)
    (FOLDER / "results.parquet").unlink(missing_ok=True)
    assert store().snapshot().statuses == expected


def test_a_stale_table_hides_nothing_and_its_writer_mends_it(no_locks, monkeypatch):
    slow, quick, replaced = store(), store(), Path.replace

    def overtaken(path, target):
        if target == slow.results_path:
            monkeypatch.setattr(Path, "replace", replaced)
            quick.append([row(2)])
            quick.compact()
            replaced(path, target)
            assert (pq.read_table(target).num_rows, store().table().num_rows) == (1, 2)
        else:
            replaced(path, target)

    with slow.lock(), quick.lock():
        slow.append([row(1)])
        monkeypatch.setattr(Path, "replace", overtaken)
        slow.compact()
    assert pq.read_table(slow.results_path).num_rows == 2


def test_a_follower_gets_late_files_once_and_no_failure_of_a_finished_trial(no_locks):
    early, late, follower = store(), store(), store()
    with early.lock(), late.lock():
        late.append([row(1), row(2, "failed")])
        first = follower.snapshot()
        early.append([row(1, "failed", 9000), row(2), row(3)])
    second = follower.snapshot(after=first.through)
    assert second.statuses == {row(2).trial: "finished", row(3).trial: "finished"}
    assert follower.snapshot(after=second.through).statuses == {}
    assert follower.snapshot(after=first.through).statuses == second.statuses


def test_covered_files_are_not_opened(monkeypatch):
    with (writer := store()).lock():
        writer.append([row(1)])
    (first,) = entries_in(writer.journal_path)
    for number in range(2, 500):
        (writer.journal_path / f"{first.writer}-{number:08}.parquet").touch()
    covers = coverage_of(entries_in(writer.journal_path))
    assert covers == {first.writer: [(1, 499)]}
    table = pq.read_table(writer.journal_path / first.name)
    write_segment(writer.results_path, table.schema, [table], covers)
    opened, segment = [], campaign.Segment
    monkeypatch.setattr(campaign, "Segment", lambda p, **k: opened.append(p) or segment(p, **k))
    assert len(store().snapshot().statuses) == 1 and opened == [writer.results_path]


@pytest.mark.parametrize("journal", ["kept", "deleted"])
def test_copying_one_half_over_another_loses_no_row(command, journal):
    """Each half began in format 1. Without a journal, it is as 0.2.0's `forget` left it."""
    for root, name in (("sweeps", "own"), ("theirs", "islands")):
        folder = shutil.copytree(CASES / "release2/campaigns" / name, f"{root}/default")
        if journal == "deleted":
            shutil.rmtree(f"{folder}/journal")
        before = {path: path.read_bytes() for path in Path(root).rglob("*.*")}
        assert command("status", "default", f"root={root}").status == 0
        assert {path: path.read_bytes() for path in Path(root).rglob("*.*")} == before
        sweep.run(*QUICK, f"root={root}", f"seed={len(name)}")
    both = {
        trial
        for root in ("sweeps", "theirs")
        for trial in Store(root, "default").snapshot().statuses
    }
    shutil.copytree("theirs", "sweeps", dirs_exist_ok=True)
    assert set(sweep.load("default")["trial"].to_pylist()) == both
    assert command("status", "default", "--json").json()["finished"] == len(both) > 4


def test_a_copy_brings_no_forgotten_trial_back(command):
    sweep.run(*QUICK, "replicates=2")
    shutil.copytree("sweeps", "backup")
    command("forget", "default", "replicate=1", "--yes")
    shutil.copytree("backup", "sweeps", dirs_exist_ok=True)
    assert sweep.load("default")["replicate"].to_pylist() == [0]
    assert command("run", *QUICK, "replicates=2", "--json").json()["ran"] == 1
    assert sorted(pq.read_table(FOLDER / "results.parquet")["replicate"].to_pylist()) == [0, 1]


@pytest.mark.parametrize(
    "error", [OSError(errno.ENOSYS, "no"), OSError(errno.ENOLCK, "no"), NotImplementedError()]
)
def test_a_file_system_without_locks(command, monkeypatch, error):
    def refuse(file, operation):
        raise error

    monkeypatch.setattr(fcntl, "flock", refuse)
    assert sweep.run(*QUICK).num_rows == 1
    assert command("forget", "default", "--yes").status == 0 and not FOLDER.exists()


def test_shards_share_the_lock_and_their_progress_adds_up():
    with (
        store().lock(shared=True),
        store().lock(wait=False, shared=True),
        pytest.raises(InputError, match="is running"),
    ):
        store().lock(wait=False).__enter__()
    for shard in (1, 2):
        pace = f'"ended": {shard}, "total": 5, "trials_a_second": 1, "seconds_left": {shard}'
        write(FOLDER / f".activity.{shard}-2.json", f'{{{pace}, "running": ["a"]}}')
    assert list(read_activity(FOLDER).values()) == [3, 10, 2, 2, ["a", "a"]]


def test_only_abandoned_drafts_are_cleared(monkeypatch):
    def draft(process, machine):
        with monkeypatch.context() as patch:
            patch.setattr(os, "getpid", lambda: process)
            patch.setattr(files, "_machine", lambda: machine)
            return Path(write(files.draft_of(FOLDER / "journal" / "file"), ""))

    here, dead = files._machine(), 2**22 + 1
    live = {draft(os.getpid(), here), draft(dead, "elsewhere"), draft(dead, "elsewhere")}
    draft(dead, here)
    os.utime(draft(dead, "elsewhere"), (0, 0))
    with store().lock():
        assert set(FOLDER.glob("journal/*")) == live and len(live) == 3


@pytest.mark.parametrize(("status", "flushed"), [("failed", False), ("finished", True)])
def test_another_try_leaves_a_finished_trials_files(no_locks, status, flushed):
    done = replace(row(1), artifacts=["model"], files={"model": b"good"})
    with recording(store()) as first, recording(store()) as second:
        for recorder in (first, second):
            recorder._awaited.add(done.trial)
        first._flushed = 0.0 if flushed else float("inf")
        first.take(BatchReport(results=[done]))
        second.take(BatchReport(results=[replace(done, status=status, files={"model": b"bad"})]))
    (result,) = store().snapshot().results()
    assert result.finished and (result.folder / "model").read_bytes() == b"good"


# It starts its trials only once the other driver has read the campaign too.
DRIVER = """
import fcntl, pathlib, sys, time, sweep.cli
from sweep.campaigns.recorder import Recorder
fcntl.flock = lambda file, operation: None
expect = Recorder.expect
def meet(*arguments):
    pathlib.Path(sys.argv[1]).touch()
    while not pathlib.Path("go").exists():
        time.sleep(0.01)
    return expect(*arguments)
Recorder.expect = meet
sys.exit(sweep.cli.main(["run", *sys.argv[1:]]))
"""


@pytest.mark.outside
def test_two_drivers_whose_locks_do_not_meet():
    words, halves = [*QUICK, "replicates=100"], ["policy=out", "policy=nout"]
    drivers = [subprocess.Popen([sys.executable, "-c", DRIVER, half, *words]) for half in halves]
    try:
        wait_for(lambda: all(map(os.path.exists, halves)))
    finally:
        Path("go").touch()
    assert [driver.wait() for driver in drivers] == [0, 0]
    stored = outcomes(pq.read_table(FOLDER / "results.parquet"))
    expected = undisturbed(*words, "policy=out,nout")
    assert len(stored) == 200
    assert all(stored[trial]["solution"] == expected[trial]["solution"] for trial in expected)
