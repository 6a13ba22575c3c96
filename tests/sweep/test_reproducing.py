"""A campaign's folder is enough to run it again, and to prove its results."""

import json
import shutil
import sys
from pathlib import Path

import pyarrow.parquet as pq
import pytest

import sweep
from sweep.campaigns import recipe
from sweep.store import rows
from tests.sweep.helpers import LOCAL, QUICK, write

MODEL = """\
import helper
def loss(x, seed, data_path="data.txt", widths: list = [1], kind="a"):
    return {"loss": x * helper.SCALE + len(open(data_path).read()) + seed % 7 + sum(widths)}
"""
APP = """\
import hydra
@hydra.main(config_path="conf", config_name="config", version_base=None)
def main(config):
    return config.rate * config.optim.momentum
main()
"""
FILES = {
    "model.py": MODEL,
    "helper.py": "SCALE = 3\n",
    "data.txt": "four",
    "links.csv": "source,target,lead_time\nplant,depot,2\ndepot,shop,1\n",
    "sales.csv": "period,shop\n" + "".join(f"{n},{5 + n % 4}\n" for n in range(1, 41)),
    "solve.sh": 'echo "$(cat "$1")$2"\n',
    "cases/a.txt": "1",
    "cases/b.txt": "2",
    "unseen/c.txt": "3",
    "train.py": APP,
    "conf/config.yaml": "defaults: [{optim: slow}, _self_]\nrate: 1.5\n",
    "conf/optim/slow.yaml": "momentum: 2\n",
    "conf/optim/fast.yaml": "momentum: 3\n",
    "conf/secrets.yaml": "password: hunter2\n",
}
NETWORK = ["network=file", "network.path=links.csv"]
FUNCTION = ["function=model.loss", *LOCAL]
PROGRAM = ["instances=cases", "program.alpha=1,2", *LOCAL]
COMMANDS = {
    "tables": ["run", *NETWORK, "horizon=20", "algorithm.generations=2", "runs=2", *LOCAL],
    "function": ["run", *FUNCTION, "function.x=1,2", "function.widths=[1,2],[3]"],
    "program": ["run", "program=sh solve.sh {instance} {alpha}", *PROGRAM],
    "app": ["run", "app=train.py", "app.optim=slow,fast", *LOCAL],
    "tuning": [
        "tune",
        *FUNCTION,
        "function.x=interval(0,1)",
        "function.kind=a,b",
        "tune.budget=40",
    ],
    "tested": [
        "tune",
        "program=sh solve.sh {instance} {alpha}",
        *PROGRAM,
        "tune.test_instances=unseen",
    ],
    "plan": ["plan", "network.path=links.csv", "demand.path=sales.csv", *LOCAL],
}
SLOW = ("tuning", "tested", "plan", "app")


@pytest.fixture(autouse=True)
def move(tmp_path, monkeypatch):
    """Starts in a project. Moving takes its results elsewhere, and deletes all the rest."""
    for name, text in FILES.items():
        write(f"project/{name}", text)
    monkeypatch.chdir("project")

    def move():
        shutil.copytree("sweeps", tmp_path / "elsewhere/sweeps", copy_function=shutil.copyfile)
        monkeypatch.chdir(tmp_path / "elsewhere")
        shutil.rmtree(tmp_path / "project")
        for name in ("model.py", "helper.py", "train.py"):
            write(name, "open('canary', 'w')")

    return move


def contents(folder="sweeps"):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def trial_ids(root="sweeps"):
    return set(sweep.load("default", root)["trial"].to_pylist())


@pytest.mark.parametrize(
    "kind", [pytest.param(kind, marks=[pytest.mark.outside] * (kind in SLOW)) for kind in COMMANDS]
)
def test_a_moved_folder_is_verified_and_run_again(kind, command, move):
    assert command(*COMMANDS[kind]).status == 0
    move()
    before = contents()
    ended = command("verify", "default", "--all", "--json")
    assert (ended.status, ended.json()["compared"]) == (0, len(trial_ids())), ended.out
    assert ("runs code" in ended.err.splitlines()[0]) == (kind not in ("tables", "plan"))
    assert contents() == before
    assert not any(b"hunter2" in content for content in before.values())
    again = command(COMMANDS[kind][0], "sweeps/default/campaign.yaml", "root=again")
    assert again.status == 0, again.err
    assert trial_ids("again") == trial_ids()
    assert not Path("canary").exists()


@pytest.mark.outside
def test_each_version_of_the_code_verifies_its_own_trials(move):
    def frozen(x):
        return {"loss": x + 0.5}

    sweep.run(
        *FUNCTION,
        "function.x=1",
        "tracking=mlflow",
        "shard=1/1",
        "tracking.uri=sqlite:///x.db?password=hunter2",
    )
    write("helper.py", "SCALE = 40\n")
    sweep.run(*FUNCTION, "function.x=1")
    sweep.run(f"program=sh {Path.cwd()}/solve.sh {{instance}} {{alpha}}", *PROGRAM)
    sweep.run({"function": frozen, "function.x": range(100, 300, 2)}, *LOCAL)
    assert "range(100,300,2)" in Path("sweeps/default/campaign.yaml").read_text()
    move()
    helper = sys.modules["helper"]
    sweep.run({"function": lambda x: 0, "function.x": 1, "name": "other"}, *LOCAL)
    found = sweep.verify("default", trials=None)
    assert (found.ok, found.compared) == (True, 106), found
    assert sys.modules["helper"] is helper
    assert not any(b"hunter2" in content for content in contents().values())
    assert sweep.run("sweeps/default/campaign.yaml")["loss"][1].as_py() == 102.5
    assert len(trial_ids()) == 106


def test_an_edit_and_another_version_are_named(command, monkeypatch):
    to_table = rows.to_table

    def edited(results):
        for result in results:
            result.metrics["fitness"] *= 1 + result.replicate * 2**-52
        return to_table(results)

    with monkeypatch.context() as patch:
        patch.setattr(rows, "to_table", edited)
        patch.setattr(recipe, "installed_versions", lambda: {"numpy": "0.1"})
        trials = sweep.run(*QUICK, "replicates=2")["trial"].to_pylist()
    ended = command("verify", "default")
    assert ended.status == 1
    assert f"Differs: {trials[1]}" in ended.out
    assert "fitness is stored as" in ended.out
    assert trials[0] not in ended.out
    assert "numpy 0.1 (now" in ended.err


@pytest.mark.parametrize("file", ["results.parquet", "journal/*.parquet"])
def test_an_edit_of_any_copy_is_found(file):
    sweep.run(*FUNCTION, "function.x=1")
    (path,) = Path("sweeps/default").glob(file)
    table = pq.ParquetFile(path).read()
    for name in ("loss", "function.x"):
        edited = table.set_column(table.column_names.index(name), name, [[99]])
        pq.write_table(edited.cast(table.schema), path)
        assert {each.column.split()[0] for each in sweep.verify("default").differences} == {name}
    pq.write_table(table.replace_schema_metadata({}), path)
    assert list(sweep.verify("default").unverified) == [path.name]


def test_what_cannot_be_compared_is_no_success(command, monkeypatch, move):
    sweep.run("program=true", "metric=cpu_seconds", "name=timed", *LOCAL)
    monkeypatch.setattr(recipe, "MOST_BYTES", 3)
    assert "data.txt it has only the path" in command("run", *FUNCTION, "function.x=1").err
    move()
    assert "nothing could be compared" in command("verify", "timed").out
    assert not sweep.verify("timed")
    ended = command("verify", "default")
    assert ended.status == 1
    assert "no whole copy of" in ended.out
    assert not Path("canary").exists()
    write("data.txt", FILES["data.txt"])
    assert sweep.verify("default")


def test_without_a_recipe_the_rows_describe_the_trials(command, move):
    sweep.run(*QUICK)
    sweep.run(*FUNCTION, "function.x=1")
    shutil.rmtree("sweeps/default/recipes")
    assert sweep.verify("default").compared == 2
    move()
    found = json.loads(command("verify", "default", "--json").out)
    assert (found["ok"], found["compared"]) == (False, 1)
    assert "has no recipe" in str(found["unverified"])


def test_running_again_mends_a_recipe_that_a_power_cut_has_emptied():
    write("emptied.py", "def f(x):\n    return x")
    words = ["function=emptied.f", "function.x=1", *LOCAL]
    sweep.run(*words)
    files = filter(Path.is_file, Path("sweeps/default/recipes").rglob("*"))
    kept = {path: path.read_bytes() for path in files}
    assert {path.suffix for path in kept} == {".py", ".json", ".yaml"}
    for path in kept:
        path.write_bytes(b"")
    sweep.run(*words)
    assert {path: path.read_bytes() for path in kept} == kept


def test_a_recipe_that_cannot_be_kept_stops_no_campaign(command):
    write("sweeps/default/recipes", "The user's own file.")
    ended = command("run", *QUICK)
    assert ended.status == 0 and "lacks what is needed to run it again" in ended.err
