from pathlib import Path

import hydra
import pytest

from sweep import InputError
from sweep.config.scheduler import schedule_campaign
from sweep.store.campaign import Store
from tests.sweep.helpers import write


def cells(*words, keys):
    trials = schedule_campaign(words).trials
    return [tuple(t.cell.settings.get(key) for key in keys) for t in trials if t.replicate == 0]


def ids(*words):
    return [trial.id for trial in schedule_campaign(words).trials]


def test_a_grid_is_the_product_of_its_axes():
    words = ["network.nodes=range(2,7,2)", "demand=gamma,poisson", "replicates=3"]
    assert cells(*words, keys=["network.nodes", "demand"]) == [
        (nodes, demand) for nodes in (2, 4, 6) for demand in ("gamma", "poisson")
    ]
    assert len(set(ids(*words))) == 18


@pytest.mark.parametrize(
    "text", ["0.1,0.2", "[0.1,0.2]", "choice(0.1,0.2)", "range(0.1,0.3,0.1)", "sort(0.2,0.1)"]
)
def test_hydra_grammar(text):
    assert cells(f"+objective.phi={text}", keys=["objective.phi"]) == [(0.1,), (0.2,)]


def test_glob_chooses_options():
    assert cells("network=glob(n*)", keys=["network"]) == [("n1",), ("n2",)]


def test_an_axis_that_does_not_apply_repeats_no_cell():
    words = ["algorithm=cga,monte_carlo", "algorithm.selection=tournament,sus"]
    keys = ["algorithm", "algorithm.selection", "algorithm.tournament_size"]
    assert cells(*words, "algorithm.tournament_size=2,3", keys=keys) == [
        ("cga", "tournament", 2),
        ("cga", "tournament", 3),
        ("cga", "sus", None),
        ("monte_carlo", None, None),
    ]


def test_ids_ignore_spelling_and_where_a_trial_runs():
    same = ["objective.phi=1.0", "algorithm.generations=1e4", "executor=serial", "name=other"]
    assert ids(*same) == ids()
    different = ["seed=1", "policy=nout", "demand.shape=4", "algorithm.patience=null", "holdout=3"]
    assert len({ids(word)[0] for word in different} | set(ids())) == 6


def test_ids_stay_as_released():
    """Stored campaigns resume by these. Only NUMERICS_VERSION may change them."""
    assert ids("network=mesh,n2", "algorithm.population=50") == [
        "4cfe001c17e21bcf",
        "022256c8c97116f8",
    ]


def test_ids_follow_a_files_contents_and_not_its_path():
    def id_of(name, lead_time):
        path = write(name, f"supplier,node,fraction,lead_time\nS,A,1,{lead_time}\n")
        return ids("network=file", f"network.path={path}")

    assert id_of("a.csv", 2) == id_of("my ${x}, (ł).csv", 2) != id_of("a.csv", 3)


def test_replicates_are_paired_across_algorithm_settings():
    trials = schedule_campaign(["algorithm.population=4,8", "replicates=2"]).trials
    ceilings = [trial.build().upper.tolist() for trial in trials]
    assert ceilings[0] == ceilings[2] != ceilings[1] == ceilings[3]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("algorithm.populaton=5", "Did you mean 'algorithm.population'"),
        ("population=5", "Did you mean 'algorithm.population'"),
        ("demand=poison", "Did you mean 'poisson'"),
        ("policy=nuot", "Did you mean 'nout'"),
        ("algorithm.selection=sus,roulete", "Did you mean 'roulette'"),
        ("network.path=a.csv", "add network=file"),
        ("network=file", "needs network.path"),
        ("algorithm=monte_carlo algorithm.elites=2", "applies to no cell"),
        ("algorithm.mutation_rate=0.5,1.5", "mutation_rate=1.5: it should be less than or equal"),
        ("algorithm.population=true", "population=true: it should be a valid integer"),
        ("algorithm.population=2.5", "population=2.5"),
        ("algorithm.population=4 algorithm.elites=4", "leaves no room"),
        ("algorithm.patience=None", "Write null"),
        ("algorithm.patience=null algorithm.generations=null", "never stop"),
        ("objective.phi=nan", "finite"),
        ("replicates=0", "replicates=0"),
        ("replicates=2,3", "cannot be an axis"),
        ("executor=ray,serial", "executor cannot be an axis"),
        ("name=../up", "without slashes"),
        ("seed=range(0,1e15)", "the limit"),
        ("seed=range(0,5,0)", "step"),
        ("seed=range(1000) horizon=range(1,1000)", "999,000 cells"),
        ("replicates=1e9", "1,000,000,000 trials"),
        ("horizon=1000000 holdout=1000000", "over the limit"),
        ("seed=" + "[" * 5000, "nested"),
        ("seed=interval(0,1)", "Add samples=N"),
        ("seed=1,", "Write a value"),
        ("seed=", "not an override"),
        ("oops", "neither a campaign file"),
        ("algorithm=full_search network=n2", r"has \d\.\de\d\d points"),
    ],
    ids=lambda text: text[:30],
)
def test_bad_input_is_explained(words, message):
    with pytest.raises(InputError, match=message):
        schedule_campaign(words.split())


CAMPAIGN = """
replicates: 2
network:
  nodes: [3, 010]
  cyclic: no
paired:
  objective.gamma: [1, 10]
  objective.phi: [10, 1]
grids:
  - algorithm: monte_carlo
  - algorithm.selection: sus,rank
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_campaign_file_pairs_axes_and_unites_grids(encoding):
    path = write("study.yml", CAMPAIGN.replace("\n", "\r\n"), encoding)
    keys = ["network.nodes", "objective.gamma", "objective.phi", "algorithm.selection"]
    assert cells(path, keys=keys) == [
        *((n, *pair, None) for n in (3, 10) for pair in ((1, 10), (10, 1))),
        *((n, *p, s) for n in (3, 10) for p in ((1, 10), (10, 1)) for s in ("sus", "rank")),
    ]
    assert schedule_campaign([path]).location.name == "study"


def test_an_override_replaces_one_key_of_a_pair():
    words = [
        write("a.yaml", CAMPAIGN),
        "objective.phi=5",
        "network.nodes=4",
        "algorithm=monte_carlo",
    ]
    with pytest.raises(InputError, match=r"a\.yaml, line 11: algorithm\.selection applies to no"):
        schedule_campaign(words)
    assert cells(*words[:3], keys=["objective.gamma", "objective.phi"])[:2] == [(1, 5), (10, 5)]


def test_hydra_style_files_work():
    text = """# @package _global_
defaults:
  - override /demand: poisson
  - _self_
hydra:
  sweeper:
    params:
      demand.mean: range(3,5)
"""
    assert cells(write("a.yaml", text), keys=["demand.mean"]) == [(3,), (4,)]


def test_paths_are_relative_to_the_campaign_file():
    write("study/links.csv", "supplier,node,lead_time\nS,A,2\n")
    path = write("study/a.yaml", "network: file\nnetwork.path: links.csv\nroot: out\n")
    assert Store.of(schedule_campaign([path])).folder == Path("study/out/a")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("seed: 1\nhorizon: -3\n", "a.yaml, line 2: horizon=-3"),
        ("seed: 1\nhorizn: 3\n", "line 2: no key 'horizn'. Did you mean 'horizon'"),
        ("seed: 1\nseed: 2\n", "line 2: seed is set twice"),
        ("network.nodes: 3\nnetwork: {nodes: 4}\n", "network.nodes is set twice"),
        ("seed: [1\n", "not valid YAML"),
        ("seed:1\n", "space after the colon"),
        ("seed:\n", "has no value"),
        ("", "must hold one set of settings"),
        ("paired: {seed: [1, 2], horizon: [3]}\n", "lists of one length"),
        ("seed: " + "[" * 9999, "nests over"),
        ("a: &a {b: *a}\n", "nests over"),
    ],
    ids=lambda text: text[:20],
)
def test_bad_campaign_files_are_explained(text, message):
    with pytest.raises(InputError, match=message):
        schedule_campaign([write("a.yaml", text)])


def test_planning_inside_a_hydra_application(tmp_path):
    write("own.yaml", "answer: 42\n")
    with hydra.initialize_config_dir(str(tmp_path), version_base="1.3"):
        assert len(ids("demand=normal", "network=n1", "executor=ray")) == 1
        assert hydra.compose("own").answer == 42


def test_a_key_without_effect_is_pointed_out():
    words = ["islands.interval=5", "algorithm.sbx_eta=2", "algorithm.crossover=sbx,blend"]
    assert schedule_campaign(words).notes == ["islands.interval has no effect on default."]
