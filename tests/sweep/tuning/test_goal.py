"""One metric, one direction and the declared instances hold in run, tune and report."""

import shutil
from pathlib import Path

import pytest

import sweep
from sweep.config.scheduler import schedule_campaign
from sweep.core.goal import DeclaredGoal, usual_direction
from sweep.core.job import Job
from sweep.tuning.scores import Scores
from tests.paths import CASES
from tests.sweep.helpers import LOCAL, write

MODELS = """
def named(x: float, name="rmse"):
    return {name: abs(x - 0.3)}

def bare(x: float):
    return abs(x - 0.3)

def diverging(x: float, name="loss"):
    return {name: 5 + abs(x - 0.1)} if x < 0.2 else {"diverged": 1}

def solve(x: float, instance="easy", data_path=None):
    easy = instance == "easy" and (not data_path or open(data_path).read() == "easy")
    return {"loss": (x - 0.2) ** 2 if easy else 10 + (x - 0.6) ** 2}
"""
GRID, SPACE = "function.x=0.1,0.3,0.9", "function.x=interval(0,1)"
SMALL_RACE = ["replicates=4", "tune.confirm=2", *LOCAL]


@pytest.fixture(autouse=True)
def models():
    write("models.py", MODELS)


@pytest.mark.parametrize(
    ("names", "direction"),
    [
        ("rmse RMSE val_MAE testLoss logloss val/loss error_rate brier_score runtime", False),
        ("negative_log_likelihood cost_per_gain mean_squared_error val.cross_entropy", False),
        ("accuracy R2 f1_score neg_mean_squared_error cost_saving fill_rate score", True),
        ("width diverged sentiment", None),
    ],
)
def test_usual_names_have_their_usual_direction(names, direction):
    assert {name: usual_direction(name) for name in names.split()} == dict.fromkeys(
        names.split(), direction
    )


@pytest.mark.parametrize(
    ("words", "metric"),
    [
        ("", "rmse"),
        ("tune.metric=rmse", "rmse"),
        ("direction=minimize", "rmse"),
        ("function.name=error metric=error", "returned.error"),
        ("function.name=seconds", "returned.seconds"),
        ("function.name=width tune.direction=min", "width"),
    ],
)
def test_every_command_seeks_the_lowest(command, words, metric):
    words = ["function=models.named", GRID, *words.split()]
    ran = command("run", *words, *LOCAL)
    assert f"judged by the lowest {metric}.\nBest so far: x=0.3" in ran.err
    tuned = command("tune", *words, *SMALL_RACE, "--json").json()
    assert (tuned["metric"], tuned["direction"]) == (metric, "minimize")
    assert tuned["best"] == {"function.x": 0.3}
    assert command("run", tuned["winner"], *LOCAL, "--json").json()["direction"] == "minimize"


@pytest.mark.parametrize("words", ["function=models.bare", "function=models.named function.name=w"])
def test_an_assumed_direction_is_told(command, words):
    ended = command("run", *words.split(), GRID, *LOCAL)
    assert "higher is better is assumed. If lower is, add direction=minimize" in ended.err
    assert "Best so far: x=0.9" in ended.err


@pytest.mark.parametrize("words", ["function.name=loss", "function.name=width direction=minimize"])
def test_a_trial_without_the_metric_ranks_last(command, words):
    words = ["function=models.diverging", *words.split()]
    found = sweep.tune(*words, SPACE, "tune.budget=50", *LOCAL)
    assert found.best["function.x"] == pytest.approx(0.1, abs=0.05)
    raced = sweep.tune(*words, "function.x=0.9,0.8,0.15,0.1", *SMALL_RACE, "name=race")
    assert raced.best == {"function.x": 0.1}
    assert "The race chose x 0.1." in sweep.report("race").path.read_text()
    assert command("status", "race", "--json").json()["best"]["setting"] == "x=0.1"


def test_a_campaign_of_release_2_is_judged_by_what_its_function_returned():
    shutil.copytree(CASES / "release2" / "campaigns" / "rmse", "sweeps/rmse")
    page = Path(sweep.report("rmse")).read_text()
    assert "judged by the lowest rmse" in page and "x 1 comes first" in page


@pytest.mark.parametrize(
    "instances",
    [
        "function.instance=easy,hard instance_keys=function.instance",
        "function.instance=easy,hard instance_keys=instance,data_path",
        "function.data_path=a.txt,b.txt instance_keys=function.data_path",
    ],
)
def test_instances_do_not_compete(command, instances):
    write("a.txt", "easy"), write("b.txt", "hard")
    words = ["function=models.solve", *instances.split()]
    found = sweep.tune(*words, SPACE, "tune.budget=60", *LOCAL, "name=space")
    assert found.best == {"function.x": pytest.approx(0.4, abs=0.15)}
    assert sorted(sweep.run(found.winner_path, *LOCAL)["loss"].to_pylist())[1] > 10

    assert sweep.tune(*words, "function.x=0,0.4,0.8", *SMALL_RACE).best == {"function.x": 0.4}
    assert command("status", "default", "--json").json()["best"]["setting"] == "x=0.4"


def test_instance_keys_change_no_id_and_their_lack_is_warned_of(command):
    words = ["run", "function=models.solve", "function.x=1", "function.instance=easy,hard", *LOCAL]
    assert "Add instance_keys=function.instance" in command(*words).err
    declared = command(*words, "instance_keys=function.instance", "--json")
    assert declared.json()["ran"] == 0 and "Warning" not in declared.err
    assert "Warning" not in command(*words, "instance_keys=null").err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("metric=fil_rate", "Did you mean 'fill_rate'"),
        ("metric=fill_rate tune.metric=seconds", "are the same setting"),
        ("direction=min tune.direction=maximize", "are the same setting"),
        ("metric=fitness,seconds", "cannot be an axis"),
        ("function=models.solve function.x=1 instance_keys=instanse", "'function.instance'"),
        (f"function=models.solve {SPACE} samples=2 instance_keys=x", "needs a list of values"),
    ],
)
def test_a_faulty_declaration_is_refused_before_any_work(command, words, message):
    ended = command("run", *words.split(), *LOCAL)
    assert ended.status == 2 and message in ended.err
    assert not Path("sweeps").exists()


def test_a_step_of_a_tuning_settles_the_goal_without_the_earlier_trials(monkeypatch):
    write("steps.py", MODELS)
    schedule = schedule_campaign(["function=steps.bare", "function.x=1", "replicates=53", *LOCAL])
    scores, seen, settle = Scores(schedule), [], DeclaredGoal.settle
    monkeypatch.setattr(DeclaredGoal, "settle", lambda own, r: seen.extend(r) or settle(own, r))

    def take(trial, name, value):
        result = Job(trial).result("finished")
        result.fitness_from, result.metrics[name] = name, value
        scores.add([result])
        scores.take([trial])
        return scores.goal.metric

    assert {take(trial, "diverged", 1) for trial in schedule.trials[:52]} == {"diverged"}
    assert len(seen) == 52
    assert take(schedule.trials[52], "loss", 0.5) == "loss"
