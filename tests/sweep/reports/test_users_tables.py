"""A user's problem: what it does to its arguments, and how its tables are shown."""

import shutil
from pathlib import Path

import pytest

import sweep
from tests.sweep.helpers import LOCAL, rows, write

CODE = """
import numpy as np
from engine import Outcome, Problem, ProblemSettings

NAMES = ["../../../../../notes", "a/b", "a_b", "my table", "x" * 300, ""]

class Bowl(Problem):
    def evaluate(self, candidates):
        candidates -= 3
        return -np.square(candidates).sum(axis=1)

    def describe(self, solution):
        solution *= 0
        tables = {name: {"number": [number]} for number, name in enumerate(NAMES)}
        return Outcome({}, tables | {"front": {"level": [1.234561]}})

class Bowls(ProblemSettings):
    def build(self, streams):
        return Bowl([-5, -5], [5, 5])
"""
FOLDER = Path("a/b/sweeps/default")


@pytest.mark.parametrize("algorithm", ["cga", "cmaes", "monte_carlo"])
def test_a_problem_that_edits_its_arguments_gets_the_right_solution(algorithm):
    write("edits.py", CODE)
    sweep.run("problem=edits.Bowls", f"algorithm={algorithm}", "algorithm.evaluations=900", *LOCAL)
    (row,) = sweep.load("default").to_pylist()
    assert row["solution"] == pytest.approx([3, 3], abs=0.5)
    assert row["fitness"] == pytest.approx(-sum((gene - 3) ** 2 for gene in row["solution"]))


@pytest.mark.pictures
def test_a_users_tables_are_written_as_they_are_and_within_the_campaign(command):
    write("edits.py", CODE)
    root = f"root={FOLDER.parent}"
    command("run", "problem=edits.Bowls", "algorithm.generations=2", root, *LOCAL)
    command("report", "default", root)
    assert {path.parent for path in Path().rglob("*.csv")} == {FOLDER, FOLDER / "report"}
    for folder, start in (FOLDER, ""), (FOLDER / "report", "solution_"):
        assert rows(folder / f"{start}front.csv") == [{"level": "1.234561"}]
        tables = (rows(path)[0] for path in folder.glob(f"{start}*.csv"))
        assert sorted(row["number"] for row in tables if "number" in row) == list("012345")
    assert not (FOLDER / "report/fronts.svg").exists()


@pytest.mark.pictures
def test_the_fronts_that_an_earlier_release_stored_are_still_drawn(command):
    shutil.copytree(Path(__file__).parents[2] / "cases/release2/campaigns/islands", "sweeps/old")
    command("report", "old")
    assert "unmet_demand" in Path("sweeps/old/report/fronts.svg").read_text()
    assert not list(Path("sweeps/old/report").glob("solution_front*"))
