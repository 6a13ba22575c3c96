"""Unchanged `@hydra.main` scripts as tasks."""

import json
import logging
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from hydra._internal.hydra import Hydra

import sweep
from sweep.campaigns.baseline import choose_baseline
from sweep.campaigns.datasets import load_dataset
from sweep.campaigns.session import Session
from sweep.config.scheduler import schedule_campaign
from sweep.store.campaign import Store
from tests.sweep.helpers import LOCAL, outcomes, write

EXAMPLE = Path(__file__).parents[3] / "examples" / "app"
SCRIPT = """
import json, logging, os
import hydra
from hydra.core.hydra_config import HydraConfig
from omegaconf import OmegaConf

class Own:
    size = 7

@hydra.main(config_path="../conf", config_name="config", version_base=None)
def main(cfg):
    job = HydraConfig.get()
    logging.getLogger("mine").info("at %s", cfg.optim.lr)
    open("left.txt", "w").write(hydra.utils.get_original_cwd())
    shown = OmegaConf.to_container(cfg, resolve=True)
    del shown["stamp"], shown["out"]
    assert os.getcwd() == job.runtime.output_dir == cfg.out
    found = {
        "loss": hydra.utils.instantiate(cfg.model).size * cfg.optim.lr,
        "config": json.dumps(shown),
        "folder_name": job.job.override_dirname,
    }
    print(json.dumps(found))
    return found

if __name__ == "__main__":
    OmegaConf.register_new_resolver("twice", lambda x: 2 * x)
    main()
"""
FILES = {
    "src/my-train.py": SCRIPT,
    "src/nets.py": "class Net:\n    def __init__(self, width):\n        self.size = width\n",
    "conf/config.yaml": """
defaults: [{model: small}, {optim: sgd}, {server/db: lite}, _self_]
seed: 1
data: a
layers: [1, 2]
double: ${twice:${optim.lr}}
who: ${oc.env:APP_WHO,nobody}
stamp: ${now:%H%M%S%f}
out: ${hydra:runtime.output_dir}
hydra: {job: {chdir: true}}
""",
    "conf/model/small.yaml": "_target_: nets.Net\nwidth: 2\n",
    "conf/model/big.yaml": "_target_: nets.Net\nwidth: 10\n",
    "conf/model/own.yaml": "_target_: __main__.Own\n",
    "conf/optim/sgd.yaml": "lr: 0.5\n",
    "conf/optim/heavy.yaml": "lr: 0.25\nmomentum: 0.9\n",
    "conf/server/db/lite.yaml": "port: 1\n",
    "conf/server/db/full.yaml": "port: 2\n",
    "conf/trial/fast.yaml": "# @package _global_\ndefaults: [{override /model: big}]\ndata: z\n",
}
STRUCTURED = """
import dataclasses, enum, hydra
from hydra.core.config_store import ConfigStore

class Kind(enum.Enum):
    one = 1
    two = 2

@dataclasses.dataclass
class Config:
    x: float = 3.0
    kind: Kind = Kind.one
    returns: str = "number"

ConfigStore.instance().store(name="config", node=Config)

@hydra.main(config_name="config", version_base="1.3")
def main(cfg):
    loss = (cfg.x - 1) ** 2 + (cfg.kind is Kind.two)
    return {"number": loss, "list": [loss, 5], "nothing": None}[cfg.returns]

main()
"""
APP = "app=src/my-train.py"


@pytest.fixture(autouse=True)
def files():
    for name, text in FILES.items():
        write(name, text)
    write("typed.py", STRUCTURED)


def run(*words):
    sweep.run(*words, *LOCAL)
    rows = sweep.load("default").to_pylist()
    assert [row["error"] for row in rows if row["status"] != "finished"] == []
    return rows


def ids(*words):
    return [trial.id for trial in schedule_campaign(words).trials]


@pytest.mark.skipif(sys.version_info >= (3, 14), reason="Hydra's own command line fails there")
def test_the_app_sees_what_it_sees_under_hydra():
    words = ["+trial=fast", "server/db=full", "optim.lr=0.1", "layers=[3,4]", "seed=5", "+new.a=b"]
    command = [sys.executable, "src/my-train.py", *words]
    theirs = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    theirs = json.loads(theirs.splitlines()[-1])
    handlers = list(logging.root.handlers)
    ours = ["app.trial=fast", "app.server/db=full", *(f"app.{word}" for word in words[2:5])]
    (row,) = run(APP, *ours, "+app.new.a=b")
    assert row["loss"] == theirs["loss"] == 1
    assert [row[name] for name in ("config", "folder_name")] == [
        theirs["config"],
        theirs["folder_name"],
    ]
    folder = Path("sweeps/default/artifacts", row["trial"])
    assert (folder / "left.txt").read_text() == str(Path.cwd())
    assert (folder / "my-train.log").read_text().endswith("[mine][INFO] - at 0.1\n")
    assert "lr: 0.1" in (folder / ".hydra/config.yaml").read_text()
    assert logging.root.handlers == handlers


def test_an_edit_runs_again_and_supersedes_only_what_it_affects():
    words = [APP, "app.model=small,big,own", "app.optim.lr=1"]
    run(*words)
    write("conf/model/small.yaml", "# A comment.\n" + FILES["conf/model/small.yaml"])
    write("conf/optim/sgd.yaml", "lr: 0.75\n")
    write("conf/model/big.yaml", "_target_: nets.Net\nwidth: 20\n")
    found = sorted((row["loss"], row["superseded"]) for row in run(*words))
    assert found == [(2, False), (7, False), (10, True), (20, False)]
    write("src/nets.py", FILES["src/nets.py"].replace("= width", "= -width"))
    assert sorted(row["loss"] for row in run(*words) if not row["superseded"]) == [-20, -2, 7]


def test_an_edit_also_supersedes_values_that_do_not_run_again():
    run(APP, "app.optim.lr=1")
    write("conf/model/small.yaml", "_target_: nets.Net\nwidth: 3\n")
    found = {row["loss"]: row["superseded"] for row in run(APP, "app.optim.lr=2")}
    assert found == {2: True, 6: False}


def test_the_id_follows_the_script_and_the_environment_but_not_the_clock(monkeypatch):
    first = ids(APP)
    assert ids(f"app={Path.cwd()}/src/my-train.py") == first
    monkeypatch.setenv("APP_WHO", "me")
    second = ids(APP)
    write("src/my-train.py", SCRIPT.replace("size = 7", "size = 8"))
    assert len({*first, *second, *ids(APP)}) == 3


def test_replicates_get_paired_seeds_unless_the_user_sets_one():
    seeds = {}
    for row in run(APP, "app.data=a,b", "replicates=2", "instance_keys=app.data"):
        seeds.setdefault(row["replicate"], set()).add(json.loads(row["config"])["seed"])
    assert len(seeds[0]) == len(seeds[1]) == 1 and seeds[0] != seeds[1]
    assert "give app.seed" in schedule_campaign([APP]).notes[0]
    assert not schedule_campaign([APP, "app.seed=1"]).notes


def test_each_instance_fills_the_key_instance():
    write("cases/a.txt", "3")
    write("cases/b.txt", "4")
    script = STRUCTURED.replace('"number"\n', '"number"\n    instance: str = "???"\n')
    write("reader.py", script.replace("(cfg.x - 1) ** 2", "int(open(cfg.instance).read())"))
    rows = run("app=reader.py", "instances=cases")
    assert {row["app.instance"]: row["loss"] for row in rows} == {"a.txt": 3, "b.txt": 4}


def test_hydra_composes_once_for_each_choice_of_groups(monkeypatch):
    composed, compose = [], Hydra.compose_config

    def counted(self, name, overrides, *others, **keywords):
        composed.extend([overrides] if "my-train" in sys.argv[0] else [])
        return compose(self, name, overrides, *others, **keywords)

    monkeypatch.setattr(Hydra, "compose_config", counted)
    assert len(set(ids(APP, "app.model=small,big", "app.optim.lr=range(5)"))) == 10
    assert composed == [[], ["model=small"], ["model=big"]]


def test_a_key_of_one_option_repeats_no_trial_of_another():
    assert len(ids(APP, "app.optim=sgd,heavy", "app.optim.momentum=0.1,0.2")) == 3


def test_a_group_without_a_default_must_be_given():
    write("conf/config.yaml", FILES["conf/config.yaml"].replace("{model: small}", "{model: '???'}"))
    assert len(ids(APP, "app.model=small,big")) == 2
    with pytest.raises(sweep.InputError, match="You must specify 'model'"):
        ids(APP)


def test_an_inactive_key_keeps_the_apps_own_value():
    rule = {"conditions": {"app.optim.lr": "model == 'big'"}}
    rows = run(APP, "app.model=small,big", "app.optim.lr=3,4", rule)
    assert sorted(row["loss"] for row in rows) == [1, 30, 40]


def test_a_structured_config_and_each_kind_of_return_value():
    rows = run("app=typed.py", "app.kind=two", "app.returns=number,list,nothing")
    found = {row["app.returns"]: (row["fitness"], row["loss"], row["loss_2"]) for row in rows}
    assert found == {"number": (-5, 5, None), "list": (-5, 5, 5), "nothing": (None, None, None)}


def test_a_tuning_minimises_and_its_winner_runs_again(monkeypatch):
    tuned = sweep.tune("app=typed.py", "app.x=interval(-4,4)", "tune.budget=30", *LOCAL)
    assert tuned.best["app.x"] == pytest.approx(1, abs=0.5)
    stored = sweep.load("default").to_pylist()
    assert 3 in {row["app.x"] for row in stored}
    (winner,) = Path("sweeps/default").rglob("winner.yaml")
    assert schedule_campaign([winner]).trials[0].cell.id in {row["cell"] for row in stored}
    winner = winner.resolve()
    monkeypatch.chdir("sweeps")
    assert run(winner, "name=default")[0]["app.x"] == tuned.best["app.x"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([APP, "app.optim.rl=1"], "no key 'app.optim.rl' .* Did you mean 'app.optim.lr'"),
        ([APP, "app.modle=big"], "Did you mean 'app.model'"),
        ([APP, "app.model=small,bgi"], "app.model=bgi: no such option. Did you mean 'big'"),
        ([APP, "app.hydra.run.dir=x"], "app.hydra.run.dir has no effect"),
        (["app=typed.py", "app.x=1,many"], "app.x=many: .* could not be converted to Float"),
        ([APP, "app.layers=1,2"], "app.layers=1: it "),
        ([APP, "instances=conf"], "instances fills the key instance"),
        (["app=tpyed.py"], "no such script. Did you mean 'typed.py'"),
        (["app=src/nets.py"], "does not use Hydra"),
        (["app=idle.py"], "calls no function that has @hydra.main"),
        (["app=broken.py"], "broken.py, line 2: ZeroDivisionError"),
    ],
)
def test_a_mistake_is_refused_before_any_work(words, message):
    write("idle.py", "import hydra\n")
    write("broken.py", "import hydra\n1 / 0\n")
    with pytest.raises(sweep.InputError, match=message):
        sweep.run(*words, *LOCAL)
    assert not Path("sweeps/default").exists()


def check_example(*executor):
    """Run where a Ray is up already."""
    shutil.copytree(EXAMPLE, "app")
    words = ["app=app/train.py", "app.optim.lr=0.01,0.1", "app.model=small,big"]
    run(*words)
    schedule = schedule_campaign([*words, "name=ray", *executor])
    shutil.rmtree("app")
    with Session([schedule]) as session:
        session.run([schedule])
    on_ray = outcomes(sweep.load("ray"))
    assert on_ray == outcomes(sweep.load("default"))
    best = min(on_ray.values(), key=lambda row: row["loss"])
    assert (best["app.model"], best["app.optim.lr"]) == ("big", 0.1)


def test_the_apps_own_config_is_the_baseline_of_its_report():
    run(APP, "app.model=big,small", "app.data=b,a")
    baseline = choose_baseline(load_dataset(Store(Path("sweeps"), "default")), {})
    assert baseline.values == {"app.model": "small", "app.data": "a"}
