"""The winner's campaign file, run from another folder."""

import shutil
from pathlib import Path

from sweep.config.scheduler import schedule_campaign
from sweep.tuning.winner import write_winner
from tests.golden.pins import FOLDER
from tests.sweep.helpers import write

ALGORITHM = """
import own_code

class Walk(own_code.RandomWalk):
    start_path: str = "start.txt"
    log_path: str = "absent.txt"
"""


def replans_alike(monkeypatch, *words):
    schedule, winner = schedule_campaign(words), Path("sweeps/name/winner.yaml").resolve()
    winner.parent.mkdir(parents=True)
    write_winner([schedule.trials[0].cell], schedule, winner)
    monkeypatch.chdir(winner.parent.parent)
    return schedule_campaign([str(winner)]).trials[0].id == schedule.trials[0].id


def test_a_problem_and_operators_from_two_folders(monkeypatch):
    write("creeping.py", "def creep(genes, lower, upper, rate, rng): return genes")
    words = [str(FOLDER / "inputs/own_code.yaml"), "algorithm.mutation=creeping.creep"]
    assert replans_alike(monkeypatch, *words)


def test_an_algorithm_with_default_paths(monkeypatch):
    shutil.copy(FOLDER / "inputs/own_code.py", ".")
    write("walking.py", ALGORITHM)
    write("start.txt", "1")
    assert replans_alike(monkeypatch, "algorithm=walking.Walk")
