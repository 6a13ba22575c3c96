"""Users' own operators, problems and algorithms, from a folder outside the checkout."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest

import sweep
from sweep.usercode import modules, sources
from tests.paths import EXAMPLES
from tests.sweep.helpers import LOCAL, QUICK, SWEEP, outcomes, write

OPERATORS = """
import numpy as np
from steps import SIZE

def fittest(fitness, count, rng):
    return np.full(count, fitness.argmax())

def average(first, second, lower, upper, rng):
    return (first + second) / 2, second

def creep(genes, lower, upper, rate, rng):
    return genes + rng.normal(0, SIZE, len(genes))

def forgetful(genes, lower, upper, rate, rng):
    genes += 1
"""
HILL_CLIMBER = """
import engine

class Climber(engine.Algorithm):
    tries: int = 50

    def start(self, problem, rng):
        return engine.Search(rng=rng)

    def advance(self, problem, search, steps):
        candidates = problem.sample(1, search.rng)
        search.record(candidates, problem.score(candidates)[:, 0])
        search.done = search.steps == self.tries
"""


@pytest.mark.outside
def test_the_examples_are_raced_in_workers_and_reported(command):
    shutil.copytree(EXAMPLES, "mine")
    tuned = subprocess.check_output(
        [*SWEEP, "tune", "mine/newsvendor.yaml", "tracking=none", "--json"]
    )
    assert "mutation=my_operators.rescale" in [
        each["setting"] for each in json.loads(tuned)["settings"]
    ]
    serial = sweep.run("mine/newsvendor.yaml", "replicates=2", "name=serial", *LOCAL)
    assert outcomes(serial).items() <= outcomes(sweep.load("newsvendor")).items()
    assert "fill_rate" in Path(command("report", "newsvendor").out.strip()).read_text()


def test_editing_a_module_or_one_that_it_imports_makes_new_trials():
    words = [*QUICK, "algorithm.selection=ops.fittest", "algorithm.crossover=ops.average"]
    write("ops.py", OPERATORS)

    def row(size):
        write("steps.py", f"SIZE = {size}\n")
        return sweep.run(*words, "algorithm.mutation=ops.creep").to_pylist()[0]

    first, edited = row(5), row(9)
    assert first["status"] == "finished" and row(5) == first
    assert edited["trial"] != first["trial"] and edited["fitness"] != first["fitness"]
    write("ops.py", OPERATORS.replace("genes + rng", "genes - rng"))
    assert row(5)["fitness"] != first["fitness"]


def test_an_algorithm_of_ones_own_in_a_package():
    write("lab/climbing.py", HILL_CLIMBER)
    table = sweep.run("algorithm=lab.climbing.Climber", "algorithm.tries=7,9", *LOCAL)
    assert table["evaluations"].to_pylist() == [7, 9]


@pytest.mark.parametrize(
    ("word", "message"),
    [
        ("algorithm.mutation=nowhere.creep", "no module 'nowhere'"),
        ("algorithm.mutation=ops.crep", "Did you mean 'creep'"),
        ("algorithm.mutation=ops.fittest", r"function of \(genes, lower, upper, rate, rng\)"),
        ("algorithm.mutation=broken.f", r"broken\.py, line 2: ZeroDivisionError"),
        ("problem=ops.creep", "subclass of engine.ProblemSettings"),
    ],
)
def test_faulty_references(word, message):
    write("ops.py", OPERATORS), write("steps.py", "SIZE = 1"), write("broken.py", "\n1 / 0")
    with pytest.raises(sweep.InputError, match=message):
        sweep.run(word)


def test_an_operator_that_returns_nothing_fails_its_trial_clearly():
    write("ops.py", OPERATORS), write("steps.py", "SIZE = 1")
    table = sweep.run(*QUICK, "algorithm.mutation=ops.forgetful")
    assert "forgetful must return finite numbers" in table["error"][0].as_py()


def test_a_package_is_listed_once_and_an_edit_parses_only_what_changed(monkeypatch):
    for name in ("__init__", "one", "two"):
        write(f"parsed/{name}.py", "import parsed\nvalue = 1")
    modules.load("parsed.value")
    listed, files = [], sources._files
    parsed, parse = [], sources._parsed_imports
    monkeypatch.setattr(sources, "_files", lambda *given: listed.append(1) or files(*given))
    monkeypatch.setattr(sources, "_parsed_imports", lambda one: parsed.append(one) or parse(one))
    write("parsed/two.py", "value = 2")
    assert modules.load("parsed.two.value").value == 2
    assert listed == [1] and [source.text for source in parsed] == [b"value = 2"]
