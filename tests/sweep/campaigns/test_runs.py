"""Several searches on each replicate's instance."""

import json
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq
import pytest

import sweep
from sweep.config.scheduler import schedule_campaign
from sweep.store.campaign import Store
from sweep.tracking.runs import StoredRun, to_result, to_run
from tests.sweep.helpers import LOCAL, QUICK, outcomes, write


def test_raising_runs_adds_other_searches_of_the_same_instances(command):
    before = outcomes(sweep.run(*QUICK, "replicates=2"))
    assert (
        "of which 4 would run" in command("run", *QUICK, "replicates=2", "runs=3", "--dry-run").err
    )
    after = outcomes(sweep.run(*QUICK, "replicates=2", "runs=3"))
    assert {trial: row for trial, row in after.items() if row["run"] == 0} == before
    assert len({tuple(row["solution"]) for row in after.values()}) == 6
    first_runs = schedule_campaign([*QUICK, "replicates=2"]).trials
    for row in after.values():
        instance = first_runs[row["replicate"]].build()
        assert instance.score(np.array([row["solution"]]))[0, 0] == row["fitness"]

    store = Store("sweeps", "default")
    for result in store.snapshot().results():
        run = to_run(result)
        assert to_result(StoredRun(run.status, run.started, result.replicate, run.tags)) == result
    with store.lock():
        store.remove([trial for trial, row in after.items() if row["run"] == 1])
    assert json.loads(command("status", "default", "--json").out)["missing"] == 2
    removed = command("forget", "default", "run=1,2", "--yes", "tracking=none")
    assert "4 trials (2 finished, 2 missing)" in removed.err
    assert outcomes(sweep.load("default")) == before
    assert set(store.manifest().trials()) == set(before)


def test_each_run_of_a_function_has_its_own_seed_and_the_report_says_what_it_covers(command):
    write("noisy.py", "def score(x=0, seed=0):\n    return {'gain': x + seed / 2**31, 'run': 7}\n")
    words = ["function=noisy.score", "function.x=0,5", *LOCAL]
    first = sweep.run(*words)["gain"].to_pylist()
    table = sweep.run(*words, "runs=4")
    gains = table["gain"].to_pylist()
    assert [gains[0], gains[4]] == first
    assert len(set(gains[:4])) == 4
    assert gains[4:] == pytest.approx([gain + 5 for gain in gains[:4]])
    assert table["returned.run"].to_pylist() == [7] * 8
    assert command("report", "default").status == 0
    page = Path("sweeps/default/report/index.html").read_text()
    assert "over 4 runs" in page
    assert "holds for this instance alone" in page


def test_an_old_metric_called_run_is_not_taken_for_the_number():
    sweep.run(*QUICK)
    path = Store("sweeps", "default").results_path
    stored = pq.read_table(path)
    pq.write_table(stored.drop_columns("run").append_column("run", [[2.5]]), path)
    content = path.read_bytes()
    (row,) = sweep.load("default").select(["run", "returned.run"]).to_pylist()
    assert row == {"run": 0, "returned.run": 2.5}
    assert path.read_bytes() == content


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        (["run", "runs=0"], "runs=0"),
        (["run", "runs=2,3"], "runs cannot be an axis"),
        (["run", "runs=2000", "replicates=2000"], "over the limit"),
        (["tune", "runs=2", "algorithm.population=10,20"], "Leave runs out"),
        (["tune", "runs=2", "algorithm.mutation_rate=interval(0,1)"], "Leave runs out"),
    ],
)
def test_refusals(command, words, complaint):
    ended = command(*words, *QUICK)
    assert (ended.status, complaint in ended.err) == (2, True), ended.err


def test_a_studys_rounds_keep_the_runs_and_count_replicates(command):
    words = ["table8", "--quick", "--max-replicates", "4", "algorithm.generations=3", "runs=2"]
    assert command("paper", *words, "algorithm.delta=100", *LOCAL).status == 0
    runs = {}
    for row in sweep.load("table8").select(["cell", "replicate", "run"]).to_pylist():
        runs.setdefault((row["cell"], row["replicate"]), []).append(row["run"])
    assert {tuple(sorted(each)) for each in runs.values()} == {(0, 1)}
    assert max(replicate for _, replicate in runs) == 3
