import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import sweep
from engine.problems.inventory.problem import InventoryProblem
from sweep import cli
from tests.sweep.helpers import (
    LOCAL,
    QUICK,
    SMALL,
    answer,
    free_port,
    mlflow_runs,
    start,
    wait_for,
    write,
)

LINKS = "supplier,node,fraction,lead_time\nS,W,1,2\n"
OWN_FILES = ["network=file", "network.path=links.csv", "demand=history", "demand.path=sales.csv"]


@pytest.fixture
def nout_fails(monkeypatch):
    describe = InventoryProblem.describe

    def fail(problem, solution):
        if len(problem.model.ordering.row):
            raise ArithmeticError("on purpose")
        return describe(problem, solution)

    monkeypatch.setattr(InventoryProblem, "describe", fail)
    return lambda: monkeypatch.setattr(InventoryProblem, "describe", describe)


@pytest.mark.parametrize("words", [[], ["run"]])
def test_help_imports_nothing_heavy(words):
    command = [sys.executable, "-X", "importtime", "-m", "sweep", *words, "--help"]
    shown = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in shown.stderr.splitlines()}
    assert "sweep.cli" in imported and not imported & {"ray", "mlflow", "numba", "numpy"}
    assert "usage: sweep" in shown.stdout


def test_run_prints_the_mean_and_interval_of_each_cell(command):
    words = [*QUICK, "policy=out,nout", "replicates=4"]
    shown = command("run", "-m", *words)
    fitness = sweep.run(*words)["fitness"].to_numpy()[4:]
    margin = stats.t.interval(0.95, 3, scale=stats.sem(fitness))[1]
    (row,) = (line for line in shown.out.splitlines() if line.startswith("nout"))
    assert shown.status == 0 and f"{fitness.mean():.4f} ± {margin:.4f}" in row


def test_dry_run_and_bad_input_write_nothing(command):
    listed = command("run", "policy=out,nout", "--dry-run", "replicates=2", "--json").json()
    assert [(row["policy"], row["replicate"]) for row in listed][1:3] == [("out", 1), ("nout", 0)]
    refused = command("run", "network.nodes=3,0")
    assert (refused.status, refused.out) == (2, "") and "network.nodes=0" in refused.err
    assert not Path("sweeps").exists()


@pytest.mark.slow
def test_failures_are_recorded_and_then_retried(command, nout_fails):
    words = ["run", *SMALL, "executor=serial", "policy=nout,out", "replicates=2"]
    first = command(*words)
    assert first.status == 1 and "ArithmeticError: on purpose" in first.err
    assert command("status", "default", "--json").json()["failed"] == 2
    failed = [run for run in mlflow_runs() if run.info.status == "FAILED"]
    assert ["on purpose" in run.data.tags["error"] for run in failed] == [True, True]

    nout_fails()
    assert command(*words, "--json").json()["ran"] == 2
    runs = mlflow_runs()
    assert [(run.info.status, "error" in run.data.tags) for run in runs] == [
        ("FINISHED", False)
    ] * 4


def test_fail_fast_stops(command, nout_fails):
    assert command("run", *QUICK, "policy=nout,out", "replicates=3", "--fail-fast").status == 1
    status = command("status", "default", "--json").json()
    assert (status["finished"], status["failed"], status["missing"]) == (0, 1, 5)


def test_simulate_replays_a_history(command):
    write("links.csv", LINKS)
    write("sales.csv", "period,W\n" + "".join(f"{period},4\n" for period in range(5)))
    shown = command("simulate", write("levels.csv", "node,level\nW,10\n"), *OWN_FILES, "--json")
    scores = [shown.json()[name] for name in ("holding_cost", "fill_rate", "fitness")]
    assert scores == approx([8, 0.9, (1 - 8 / 12) * 0.9])


def test_simulate_reads_the_levels_that_run_writes(command):
    write("links.csv", LINKS + "W,=Łódź,1,1\nW,007,1,3\n")
    sales = np.random.default_rng(0).integers(9, size=(30, 2))
    write(
        "sales.csv", "day,=Łódź,007\n" + "".join(f"{n},{a},{b}\n" for n, (a, b) in enumerate(sales))
    )
    (cell,) = command("run", *OWN_FILES, *LOCAL, "holdout=0", "--json").json()["cells"]
    assert "\n'=Łódź," in Path("sweeps/default/levels.csv").read_text()
    replayed = command("simulate", "sweeps/default/levels.csv", *OWN_FILES, "--json").json()
    assert replayed["fitness"] == approx(cell["fitness"]["mean"], rel=1e-3)


def test_an_unknown_campaign_names_the_nearest(command):
    sweep.run(*QUICK, "name=tuning")
    assert "Did you mean 'tuning'" in command("status", "tunnig").err
    assert command("status", "other").err.endswith("under sweeps. Choose from: tuning.\n")
    assert "the campaign's name is missing" in command("status", "root=a").err
    assert command("status", "root=sweeps", "tuning").status == 0


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("reprot", "no command 'reprot'. Did you mean 'report'?"),
        ("remove", "no command 'remove'. Choose from: run, paper, tune,"),
        ("status", "the following arguments are required: NAME\n"),
        ("list --jsno", "no flag '--jsno'. Did you mean '--json'? Choose from: --help, --json."),
        ("list --sort=name", "no flag '--sort'. Choose from: --help, --json."),
        ("run ga.elites=1", "no key 'ga.elites'. Did you mean 'algorithm.elites'?"),
        ("run network.colour=1", "no key 'network.colour'. sweep run --help lists the main keys."),
    ],
)
def test_a_mistyped_word_gets_a_suggestion_only_if_one_is_close(words, message, capsys):
    with pytest.raises(SystemExit, match="2"):
        sys.exit(cli.main(words.split()))
    assert f"error: {message}" in capsys.readouterr().err


@pytest.mark.outside
def test_ui_serves_the_embedded_store():
    sweep.run(*SMALL, "name=shown", "root=a b?%")
    port = free_port()
    url = f"http://127.0.0.1:{port}/api/2.0/mlflow/experiments/search?max_results=5"
    server = start("ui", "root=a b?%", "--port", str(port))
    try:
        assert b'"shown"' in wait_for(lambda: answer(url))
    finally:
        server.terminate()
        server.communicate(timeout=60)
