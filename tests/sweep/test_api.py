"""Dicts, and objects that have no module."""

import subprocess
import sys
from pathlib import Path

import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient

import sweep
from tests.paths import EXAMPLES
from tests.sweep.helpers import LOCAL, QUICK, outcomes, write

SCRIPT = """
import sys
from dataclasses import dataclass
import numpy as np
import engine, sweep
from helper import CENTRE

STEP = {step}

class Instance(engine.Problem):
    def evaluate(self, candidates):
        return -np.square(candidates - CENTRE).sum(axis=1) * {scale}

class Bowl(engine.ProblemSettings):
    sizes: list[int] = [2]
    def build(self, streams):
        return Instance([0] * sum(self.sizes), [1] * sum(self.sizes))

@dataclass(kw_only=True)
class Walk(engine.Search):
    left: int = 5

class Walker(engine.Algorithm):
    def start(self, problem, rng):
        return Walk(rng=rng)
    def advance(self, problem, search, steps):
        candidates = problem.sample(1, search.rng)
        search.record(candidates, problem.score(candidates)[:, 0])
        search.left -= 1
        search.done = not search.left

def nudge(genes, lower, upper, rate, rng):
    return genes + STEP * rng.normal(size=len(genes))

grids = [{{"algorithm": Walker}}, {{"algorithm": {{"mutation": nudge, "generations": 3}}}}]
table = sweep.run({{"problem": Bowl, "problem.sizes": [1, 2], "grids": grids}}, *sys.argv[1:])
assert [len(each) for each in table["solution"].to_pylist()] == [3, 3], table["error"]
print(*table["trial"].to_pylist())
"""


def ids_from_script(step=0.1, scale=1, before="", executor="serial"):
    write("script.py", before + SCRIPT.format(step=step, scale=scale))
    words = [sys.executable, "script.py", "tracking=none", f"executor={executor}"]
    return subprocess.check_output(words, text=True).split()


@pytest.mark.outside
def test_a_scripts_objects_run_on_ray_and_an_edit_never_reuses_results():
    write("helper.py", "CENTRE = 0.5")
    walker, nudged = ids_from_script(executor="ray")
    assert ids_from_script(before="# Moved down.\n\n") == [walker, nudged]
    assert [a == b for a, b in zip(ids_from_script(step=0.2), (walker, nudged), strict=True)] == [
        True,
        False,
    ]
    assert not {walker, nudged} & set(ids_from_script(scale=2))
    write("helper.py", "CENTRE = 0.25")
    assert not {walker, nudged} & set(ids_from_script())


def test_a_dict_is_laid_out_like_a_campaign_file():
    nested = {"network": {"nodes": np.array([3, 4])}, "algorithm.generations": 20, "holdout": 4}
    by_dict = sweep.run(nested, {"root": Path("elsewhere")}, *LOCAL)
    assert outcomes(by_dict) == outcomes(sweep.run(*QUICK, "network.nodes=3,4"))
    shown = sweep.report({"root": "elsewhere"})
    assert shown.path.exists() and "What we find" in shown._repr_html_()


def test_a_plain_function_gets_grids_pairs_and_resuming():
    def make(offset):
        def score(x, flag=False, seed=0):
            return {"loss": x + offset + flag, "draw": seed}

        return {"function": score, "function.x": [1, 2], "function.flag": True, "replicates": 2}

    frame = sweep.run(make(10), *LOCAL).to_pandas()
    assert frame["loss"].tolist() == (-frame["fitness"]).tolist() == [12, 12, 13, 13]
    assert frame["draw"][0] == frame["draw"][2] != frame["draw"][1]
    assert sweep.run(make(10), *LOCAL).to_pandas()["started"].equals(frame["started"])
    assert sweep.run(make(20), *LOCAL, "tune.metric=loss")["loss"][0].as_py() == 22
    assert sweep.load("default")["superseded"].to_pylist().count(True) == 4
    assert "x 1 is best" in sweep.report().path.read_text()


@pytest.mark.parametrize(
    ("argument", "message"),
    [
        ({"function": lambda x: x}, "needs function.x"),
        ({"function": lambda x=1: x, "function.y": 2}, "no key 'function.y'"),
        ({"problem": lambda x: x}, "For a plain function, use function="),
        ({"network.nodes": {3, 4}}, "cannot be a set"),
        ("problem=__main__.Bowl", "Pass the object itself"),
        (print, "Give a campaign file"),
    ],
)
def test_faulty_arguments(argument, message):
    with pytest.raises(sweep.InputError, match=message):
        sweep.run(argument)


@pytest.mark.outside
def test_the_notebook_runs():
    notebook = nbformat.read(EXAMPLES / "tuning.ipynb", 4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": "."}}).execute()
    assert "the winner beats" in str(notebook.cells[-3].outputs)


def test_a_function_must_name_its_parameters():
    with pytest.raises(sweep.InputError, match="Name each parameter"):
        sweep.run({"function": lambda seed, *others: 1, "function.x": 1}, *LOCAL)
