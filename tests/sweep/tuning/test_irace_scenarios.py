"""Scenarios of irace, tuned as they stand."""

import random
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import sweep
from sweep.cli import main
from sweep.config.request import read_request
from sweep.tuning.irace.campaign import with_scenario
from tests.sweep.tuning.test_irace_files import mutated

EXAMPLE = Path(__file__).parents[3] / "examples" / "minisat"
FILES = {
    "scenario.txt": """\
execDir = "arena"
trainInstancesDir = "data"
trainInstancesFile = "train.txt"
testInstancesFile = "test.txt"
configurationsFile = "starts.txt"
forbiddenFile = "forbidden.txt"
digits = 6
boundMax = 30
maxExperiments = 60
firstTest = 4
""",
    "parameters.txt": """\
mode    "--"        c  (fast, slow)
step.1  "--step "   r  (0.00001, 0.00009)  | mode == "slow" && seed != "1.0"
seed    "-s="       c  (1.0, 010)
flag    ""          c  ("", "--two words")
""",
    "forbidden.txt": 'mode == "fast" & flag == ""\n',
    "starts.txt": 'mode step.1 seed flag\nslow 2e-5 010 ""\nfast NA 1.0 ""\n',
    "train.txt": "a.tsp --time 1  # A comment.\n'b c.tsp' --time 2\n",
    "test.txt": "unseen\nunseen\n",
    "data/a.tsp": "",
    "data/b c.tsp": "",
    "arena/calls": "",
    "target-runner": """\
#!/bin/sh
IFS='|'
echo "$*" >> calls
case "$*" in *"--fast|-s=010"*) echo 1 0.5 ;; *) echo 7 0.5 ;; esac
""",
}


def scenario_in(folder, **changed):
    for name, text in (FILES | changed).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    (folder / "target-runner").chmod(0o755)
    return str(folder / "scenario.txt")


@pytest.fixture(autouse=True)
def _own_folders(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.chdir(tmp_path)


def test_a_scenario_is_tuned_by_iraces_protocol(tmp_path, capfd):
    path = scenario_in(folder := tmp_path / "my solver")
    assert main(["tune", path, "tracking=none"]) == 0
    said = "".join(capfd.readouterr())
    assert "{seed} {instance} 30 --fast -s=010 --two words\n" in said
    assert "own search: firstTest" in said
    assert "starts.txt, line 3: this setting is forbidden" in said

    calls = [line.split("|") for line in (folder / "arena/calls").read_text().splitlines()]
    instances = {
        "1": [f"{folder}/data/a.tsp", "--time", "1"],
        "2": [f"{folder}/data/b c.tsp", "--time", "2"],
        "1t": ["unseen"],
        "2t": ["unseen"],
    }
    settings = {}
    for setting, instance, seed, *rest in calls:
        start = [*instances[instance], "30"]
        assert rest[: len(start)] == start
        assert 0 < int(seed) < 2**31
        switches = " ".join(rest[len(start) :])
        assert settings.setdefault(int(setting), switches) == switches
    assert {call[1] for call in calls} == instances.keys()
    assert sum(call[1] in "12" for call in calls) <= 60
    assert "--slow --step 0.00002 -s=010" in settings.values()
    allowed = r"--fast -s=\S+ --two words|--slow (-s=1.0|--step 0.0000\d\d? -s=010)( --two words)?"
    assert all(re.fullmatch(allowed, each) for each in settings.values())

    # The printed campaign is the same tuning, so nothing is left to run.
    assert main(["tune", path, "tracking=none", "--cfg", "job"]) == 0
    Path("printed.yaml").write_text(capfd.readouterr().out)
    best = sweep.tune("printed.yaml").best
    assert best == sweep.tune(path, "tracking=none").best
    assert (best["program.mode"], best["program.seed_"]) == ("fast", "010")
    assert len((folder / "arena/calls").read_text().splitlines()) == len(calls)


def test_what_a_runner_answers(tmp_path):
    answers = {
        "echo 5 2": 5,
        "echo 1e3 >&2": 100,
        "echo Inf": "rejected this setting",
        "echo cost 5": "and nothing else",
        "echo 5; echo 6 7": "and nothing else",
        "echo 5; exit 3": "status 3",
        "[ -e tried ] && echo 4; touch tried": 4,
    }
    cases = "\n".join(f"{place}) {script} ;;" for place, script in enumerate(answers))
    Path("runner").write_text(f"case $2 in\n{cases}\nesac\n")
    rows = sweep.run(
        {"program": "sh runner {seed} {case}", "program.case": range(len(answers))},
        *("program.protocol=irace", "program.bound_max=10", "program.bound_par=10"),
        *("program.retries=1", "executor=serial", "tracking=none"),
    ).to_pylist()
    for row, expected in zip(rows, answers.values(), strict=True):
        assert expected in row["error"] if isinstance(expected, str) else row["cost"] == expected
    assert rows[0]["time"] == 2


def test_the_keys_of_irace_4_are_translated(tmp_path):
    keys = """\
targetRunnerLauncher = "sh"
targetCmdline = "-e {targetRunner} --on {instance} --seed={seed} {targetRunnerArgs}"
trainInstancesDir = "data"
maxTime = 90
parallel = 3
targetRunnerTimeout = 5
deterministic = TRUE
seed = 7
"""
    files = {"scenario.txt": keys, "parameters.txt": 'n "-n" i,log (1, 9)\nx "-x " r,log (1, 2)'}
    config, override = with_scenario([scenario_in(tmp_path / "four", **files), "seed=1"])
    assert override == "seed=1"
    assert config == {
        "name": "four",
        "program": "sh -e ./target-runner --on {instance} --seed={seed} -n{n} -x {x}",
        "program_path": tmp_path / "four",
        "program.protocol": "irace",
        "program.exec_dir": "./.",
        "program.n": "tag(log,int(interval(1,9)))",
        "program.x": "tag(log,digits4,interval(1.0,2.0))",
        "instances": tmp_path / "four" / "data",
        "metric": "cost",
        "direction": "minimize",
        "tune.time_budget": 90,
        "executor": "ray",
        "executor.workers": 3,
        "executor.time_limit": 5,
        "seed": 7,
        "deterministic": True,
    }


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("scenario.txt", "arena", "nowhere", "scenario.txt, line 1: execDir: there is no folder"),
        ("scenario.txt", "maxExperiments", "maxTime", "line 8: boundMax: .* capping"),
        ("scenario.txt", "maxExperiments = 60", "", "set a budget"),
        (
            "parameters.txt",
            "| mode",
            "| mood",
            "parameters.txt, line 2: there is no parameter mood",
        ),
        ("parameters.txt", "| mode", "| nchar(mode)", "line 2: .* no function nchar"),
        ("starts.txt", "fast NA", "fast 2e-5", "starts.txt, line 3: step.1 is inactive"),
        ("starts.txt", "2e-5", "NA", "starts.txt, line 2: step.1 is active"),
        ("starts.txt", "2e-5", "1", "starts.txt, line 2: step.1 cannot be '1'"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, file, old, new, message):
    path = scenario_in(tmp_path, **{file: FILES[file].replace(old, new)})
    with pytest.raises(sweep.InputError, match=message):
        sweep.tune(path)


def test_a_damaged_scenario_is_translated_or_refused(tmp_path):
    draw, refused = random.Random(0), 0
    for _ in range(80):
        name = draw.choice([name for name in FILES if name.endswith(".txt")])
        try:
            read_request(
                with_scenario([scenario_in(tmp_path, **{name: mutated(FILES[name], draw)})])
            )
        except sweep.InputError:
            refused += 1
    assert 20 < refused < 70


@pytest.mark.outside
@pytest.mark.skipif(not shutil.which("minisat"), reason="needs minisat")
@pytest.mark.parametrize("file", ["scenario.txt", "campaign.yaml"])
def test_minisat_is_tuned_on_ray_as_in_one_process(tmp_path, file):
    folder = shutil.copytree(EXAMPLE, tmp_path / "minisat")
    subprocess.run([sys.executable, folder / "generate.py"], check=True)
    small = ["tune.budget=60", "tracking=none", f"instances={folder}/train/00[0-3].cnf"]
    small.append(f"tune.test_instances={folder}/test/00[0-3].cnf")
    serial = sweep.tune(folder / file, *small, "executor=serial", "name=serial")
    on_ray = sweep.tune(folder / file, *small, "executor=ray", "executor.workers=2", "name=ray")
    columns = ["trial", "status", "fitness"]
    assert on_ray.trials.select(columns).to_pylist() == serial.trials.select(columns).to_pylist()
    assert set(on_ray.trials["status"].to_pylist()) == {"finished"}
    assert on_ray.best == serial.best


@pytest.mark.outside
@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs r-cran-irace")
def test_the_scenarios_that_come_with_irace():
    where = 'cat(system.file("examples", package = "irace"))'
    folder = shutil.copytree(subprocess.check_output(["Rscript", "-e", where], text=True), "own")
    trivial = Path(folder, "target-runner-python/trivial/scenario.txt")
    best = sweep.tune(trivial, "tune.budget=60", "tracking=none").best
    # Its cost is param1, from 1 to 100, or else param2, from 200 to 300.
    assert best.keys() == {"program.ptype", "program.param1"}
    assert best["program.param1"] < 10
    with pytest.raises(sweep.InputError, match=r"line \d+: targetEvaluator is not supported"):
        sweep.tune(Path(folder, "moaco/scenario.txt"))
    with pytest.raises(sweep.InputError, match=r"line \d+: R code is not supported"):
        sweep.tune(next(Path(folder).glob("matlab*/scenario.txt")))
