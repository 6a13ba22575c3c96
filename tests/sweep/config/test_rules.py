"""`conditions` and `forbidden`, in grids, samples and tunings."""

import json
from pathlib import Path

import numpy as np
import pytest

from sweep.config.cells import CellMaker
from sweep.config.printing import inactive_keys
from sweep.config.request import read_request
from sweep.config.scheduler import schedule_campaign
from sweep.config.space import Space
from sweep.support.errors import ForbiddenError, InputError

MODEL = """
def train(optimiser, momentum: float, nesterov=False, low=0.0, high=1.0):
    assert low < high and (momentum is None) == (optimiser != "sgd")
    return {"loss": (low - 0.3) ** 2 + (high - 0.4) ** 2 + (momentum or 0) + nesterov}
"""
STUDY = """function: ruled_model.train
function.optimiser: [sgd, adam]
function.momentum: [0.1, 0.9]
function.nesterov: [false, true]
function.low: [0, 1]
function.high: [1, 2]
conditions:
  nesterov: momentum > 0.5
  function.momentum: "optimiser == 'sgd'"
forbidden:
  - low >= high
  - nesterov & high == 2
"""
SPACE = ["study.yaml", *(f"function.{key}=interval(0,2)" for key in ("low", "high", "momentum"))]
HERE = ["executor=serial", "tracking=none"]


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("ruled_model.py").write_text(MODEL)
    Path("study.yaml").write_text(STUDY)


def settings(*arguments):
    cells = (trial.cell.settings.items() for trial in schedule_campaign(arguments).trials)
    return [{k[9:]: v for k, v in each if k.startswith("function.")} for each in cells]


def ids(*arguments):
    return [trial.id for trial in schedule_campaign(arguments).trials]


def test_a_grid_has_each_allowed_setting_once(command):
    keys = ("optimiser", "momentum", "nesterov", "low", "high")
    found = [tuple(each.get(key, "-") for key in keys) for each in settings("study.yaml")]
    methods = [("sgd", 0.1, "-"), ("sgd", 0.9, False), ("adam", "-", "-")]
    expected = [(*method, *ends) for method in methods for ends in [(0, 1), (0, 2), (1, 2)]]
    assert len(found) == 10 and set(found) == {*expected, ("sgd", 0.9, True, 0, 1)}
    assert command("run", "study.yaml", *HERE).status == 0


def test_files_dicts_and_overrides_say_the_same():
    rules = ["low >= high", "nesterov and high in (2,)"]
    bare = ["study.yaml", "~conditions", "~forbidden"]
    conditions = {"momentum": "optimiser %in% c('sgd')", "nesterov": "function.momentum > 0.5"}
    words = [f"conditions.{key}={text}" for key, text in conditions.items()]
    assert len(ids(*bare)) == len(ids("study.yaml", "~conditions", "forbidden=null")) == 32
    assert ids(*bare, {"conditions": conditions, "forbidden": rules}) == ids("study.yaml")
    for typed in (",".join(rules), str(rules)):
        assert ids(*bare, *words, f"forbidden={typed}") == ids("study.yaml")
    narrowed = schedule_campaign(["study.yaml", "function.optimiser=adam"])
    assert len(narrowed.trials) == 3
    assert "function.momentum has no effect, because its condition never holds." in narrowed.notes


def test_the_keys_of_a_ga_have_rules_and_keep_their_ids():
    grid = ["algorithm.population=4,10", "algorithm.elites=0,3", "network.nodes=3"]
    condition = "conditions.elites=population > 5 and selection == 'tournament'"
    expected = ids("algorithm.population=4", grid[2]) + ids(*grid, "algorithm.population=10")
    assert ids(*grid, condition) == expected
    assert ids(*grid, condition, "forbidden=elites >= nodes") == expected[:2]


def test_a_sample_has_as_many_allowed_settings_as_asked_and_extends():
    few, many = settings(*SPACE, "samples=20"), settings(*SPACE, "samples=150")
    assert len(many) == 150 and many[:20] == few
    assert all(each["low"] < each["high"] for each in many)
    mostly_alike = ["function.low=0", "function.high=1", "samples=30"]
    assert len(settings(*SPACE, *mostly_alike)) == 30
    assert len(settings("study.yaml", "samples=30")) == 10


@pytest.mark.parametrize("verb", ["run", "tune"])
@pytest.mark.parametrize("rule", ["low >= 0", "low > 0.0001"])
def test_a_space_with_next_to_nothing_allowed_is_refused(command, verb, rule):
    size = "samples=40" if verb == "run" else "tune.budget=40"
    ended = command(verb, *SPACE, f"forbidden={rule}", size, *HERE)
    assert ended.status == 2 and "settings that were drawn" in ended.err


@pytest.mark.parametrize(
    "words",
    [
        SPACE,
        [*SPACE, "function.high=${function.momentum}", "~conditions"],
        [
            *("algorithm=cga,de", "algorithm.population=int(interval(8,30))", "network.nodes=3,5"),
            *("algorithm.mutation_rate=interval(0,1)", "conditions.mutation_rate=population < 20"),
            "forbidden=mutation_rate > 0.7, algorithm == 'de' and population > 5 * nodes",
        ],
    ],
)
def test_a_space_judges_points_as_their_cells_would(words):
    space, maker = Space.of(read_request(words)[0]), CellMaker()
    shares = np.random.default_rng(0).random((100, len(space.dimensions)))
    allowed = space.allowed(shares)
    assert 20 < allowed.sum() < 80
    for row, is_allowed, active in zip(shares, allowed, space.active(shares), strict=True):
        try:
            made = [maker.make(each | space.at(row), []) for each in space.rest.points()]
        except ForbiddenError:
            assert not is_allowed
        else:
            assert is_allowed
            assert [each.key in made[0].cell.settings for each in space.dimensions] == list(active)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("== 'sgd'", "== 'sdg'", "line 9: .* never 'sdg'.* 'sgd', 'adam'"),
        ("== 'sgd'", "== sgd", "line 9: .* For the text, write 'sgd'"),
        ("== 'sgd'", "> 'sgd'", "line 9: .* is text, where a number is needed"),
        (" == 'sgd'", "", "line 9: .* neither true nor false"),
        ("optimiser == 'sgd'", "nesterov", "line [89]: .* form a cycle"),
        ("  nesterov: m", "  nestrov: m", "line 8: .* no key nestrov.*nesterov"),
        ("high == 2", "hihg == 2", "line 12: .* no key hihg.*high"),
        ("high == 2", "high in [2, 3]", "line 12: .* never 3"),
        ("high == 2", "high = 2", "line 12: .* == to compare"),
        ("- nesterov", "- ! nesterov", "line 12: YAML takes a leading !"),
        ("low >= high", "low <= high", "line 11: .* No other is left"),
    ],
)
def test_a_faulty_rule_is_refused_with_its_line(old, new, message):
    Path("study.yaml").write_text(STUDY.replace(old, new))
    with pytest.raises(InputError, match=f"study.yaml, {message}"):
        ids("study.yaml")


def test_an_interval_is_rounded_to_decimal_places():
    drawn = settings(*SPACE, {"function.low": "tag(log,digits2,interval(0.01,1))"}, "samples=30")
    lows = {each["low"] for each in drawn}
    assert all(round(low, 2) == low for low in lows) and any(round(low, 1) != low for low in lows)
    assert np.median(list(lows)) < 0.3
    with pytest.raises(InputError, match="over 4 decimal places"):
        ids(*SPACE, "function.low=tag(digits4,interval(0.00001,1))")


@pytest.mark.parametrize(
    "words",
    [
        ["study.yaml", "function.optimiser=adam", "labels.function.low=floor"],
        [*SPACE, "function.low=tag(digits2,interval(0,1))", "samples=9", "seed=3"],
        ["united.yaml"],
    ],
)
def test_a_printed_config_gives_the_same_trials(command, words):
    Path("united.yaml").write_text(
        "paired: {horizon: [5, 6], network.nodes: [3, 4]}\nholdout: ${horizon}\nruns: 2\n"
        "grids: [{algorithm: [de, pso]}, {algorithm.elites: [1, 2], forbidden: elites > nodes - 2}]"
    )
    Path("elsewhere").mkdir()
    Path("elsewhere/again.yaml").write_text(command("run", *words, "--cfg", "job").out)
    assert ids("elsewhere/again.yaml") == ids(*words)


def test_a_tuning_runs_nothing_forbidden_and_its_printed_config_is_the_same_tuning(command):
    start = "tune.start: [{optimiser: 'adam', low: 0.3, high: 0.4}]\n"
    Path("study.yaml").write_text(STUDY + start)
    words = [*SPACE, "tune.budget=50", "tune.confirm=3", *HERE]
    Path("again.yaml").write_text(command("tune", *words, "--cfg", "job").out)
    first = command("tune", *words, "--json")
    again = command("tune", "again.yaml", "name=again", "--json")
    # The function fails on a forbidden setting, and on a value for an inactive key.
    assert first.status == again.status == 0
    assert json.loads(first.out)["settings"] == json.loads(again.out)["settings"]
    assert list(json.loads(again.out)["best"].values()) == [0.4, 0.3, "adam"]


def test_a_winner_keeps_its_inactive_keys_inactive():
    schedule = schedule_campaign(["study.yaml"])
    trial = schedule.trials[-1]
    written = {key: value for key, value in trial.cell.settings.items() if key != "numerics"}
    del written["function.digest"]
    assert "function.momentum" not in written
    assert ids(written | inactive_keys([trial.cell], schedule)) == [trial.id]


@pytest.mark.parametrize("chosen", [[], ["program.instance=b.cnf"]])
def test_a_program_loses_an_inactive_switch_and_prints_its_instances_as_a_set(command, chosen):
    Path("set").mkdir()
    for name in "ab":
        Path(f"set/{name}.cnf").write_text(name)
    words = ["program=echo {instance} -m {mode} --decay {decay}", "instances=set", *chosen]
    words += ["program.mode=on,off", "program.decay=1,2", "conditions.decay=mode == 'on'"]
    words += ["forbidden=instance == 'b.cnf' and decay == 2"]
    trials = schedule_campaign(words).trials
    endings = [trial.cell.task.command_line().partition(" -m ")[2] for trial in trials]
    expected = ["on --decay 1", "off"] + ["on --decay 1", "on --decay 2", "off"] * (not chosen)
    assert sorted(endings) == sorted(expected)
    printed = command("run", *words, "--cfg", "job").out
    assert "a.cnf" not in printed
    Path("elsewhere").mkdir()
    Path("elsewhere/again.yaml").write_text(printed)
    assert sorted(ids("elsewhere/again.yaml")) == sorted(trial.id for trial in trials)
