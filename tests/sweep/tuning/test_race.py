from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import sweep
from sweep.analysis.friedman import worse_than
from sweep.config.scheduler import schedule_campaign
from sweep.core.options import Tuning
from sweep.tuning.race import Race
from tests.engine.instances import seeds
from tests.sweep.helpers import LOCAL, faulty, write

GRID = ["algorithm.mutation_rate=0,0.05,0.1,1", "algorithm.generations=60", "holdout=0", *LOCAL]


def race(strength, instances=1, seed=0, noise=1.0, **options):
    """On made-up fitness, whose instances differ vastly in scale."""
    rng, calls = np.random.default_rng(seed), []

    def measure(settings, replicates):
        calls.append((list(settings), replicates))
        scale = np.tile(100.0 ** np.arange(instances), len(replicates))[:, None]
        return scale * (
            np.take(strength, settings) + rng.normal(0, noise, (len(scale), len(settings)))
        )

    contest = Race(len(strength), instances, 30, Tuning(**options))
    return contest, contest.run(measure), calls


@given(seeds)
def test_nothing_is_dropped_unless_friedmans_test_rejects(seed):
    fitness = np.random.default_rng(seed).integers(4, size=(8, 4)) + np.array([0, 0, 1.0, 1])
    p, leader = (
        stats.friedmanchisquare(*fitness.T).pvalue,
        stats.rankdata(fitness, axis=1).sum(0).argmax(),
    )
    assert not worse_than(leader, fitness, p * 0.999).any()
    assert p > 0.9 or worse_than(leader, fitness, p * 1.001).any()


def test_conovers_threshold_on_a_case_worked_by_hand():
    # Rank sums 7, 11 and 18; the least significant difference is 2.228 · √2 = 3.15.
    fitness = np.array([[3.0, 2, 1]] * 5 + [[2, 3, 1]])
    assert worse_than(0, fitness, 0.05).tolist() == [False, True, True]
    assert worse_than(0, fitness, 0.01).tolist() == [False, False, True]


@given(st.integers(2, 60), st.integers(1, 4), seeds)
def test_a_race_keeps_its_budget_and_confirms_on_fresh_replicates(settings, instances, seed):
    contest, entrants, calls = race(np.linspace(0, 2, settings), instances, seed)
    assert sum(len(who) * len(when) * instances for who, when in calls) <= contest.budget
    assert sorted(each.setting for each in entrants) == list(range(settings))
    assert [each.fate for each in entrants].index("winner") == 0 and entrants[0].setting in calls[
        -1
    ][0]
    assert max(when.stop for _, when in calls[:-1]) <= calls[-1][1].start


def test_a_race_finds_the_best_and_names_its_equal():
    strength = [0.0] * 98 + [4, 4]
    for seed in range(5):
        _, entrants, _ = race(strength, instances=2, seed=seed, alpha=0.01)
        assert {each.setting for each in entrants if each.fate in ("winner", "not separable")} == {
            98,
            99,
        }


def test_fresh_replicates_can_overturn_the_race():
    def measure(settings, replicates):
        return np.tile(
            np.array(settings) * (1.0 if replicates.start < 30 else -1), (len(replicates), 1)
        )

    assert [each.setting for each in Race(3, 1, 30, Tuning()).run(measure)] == [0, 1, 2]


def test_tune_shares_its_trials_and_writes_a_config_that_runs(command):
    write("in/links.csv", "supplier,node,lead_time\nS,A,2\nA,B,1\nA,C,3\nC,D,2\nC,E,1\n")
    words = [*GRID, "network=file", "network.path=in/links.csv", "objective.phi=1,10"]
    sweep.run(*words, "replicates=1")
    first = command("tune", *words, "--json").json()
    assert first["ran"] == first["trials"] - 8 and first["trials"] < first["full_grid"] == 240
    assert first["settings"][0]["setting"] in ("mutation_rate=0.05", "mutation_rate=0.1")
    assert command("tune", *words, "--json").json() == first | {"ran": 0}
    assert command("status", "default", "--json").json()["missing"] == 0

    winner = [trial.id for trial in schedule_campaign([first["winner"]]).trials]
    assert len(winner) == 2 and set(winner) <= set(sweep.load("default")["trial"].to_pylist())
    assert len(Path("sweeps/default/race.csv").read_text().splitlines()) == 5


@pytest.mark.parametrize(
    ("words", "message"),
    [(["network.nodes=3,4"], "nothing to race"), ([*GRID, "tune.budget=9"], "Raise it to 52")],
)
def test_a_race_that_cannot_run(command, words, message):
    ended = command("tune", *words)
    assert ended.status == 2 and message in ended.err and not Path("sweeps").exists()


def test_a_race_in_which_all_fail_has_no_winner(command):
    ended = command("tune", *faulty("raise"), "algorithm.population=4,6", *LOCAL)
    assert ended.status == 1 and not Path("sweeps/default/winner.yaml").exists()


@pytest.mark.parametrize("settings", [2, 7, 54])
def test_on_pure_noise_at_most_5_percent_of_races_call_a_finalist_worse(settings):
    races = (race(np.zeros(settings), seed=seed, budget=4 * settings + 50) for seed in range(200))
    fates = [{each.fate for each in entrants} for _, entrants, _ in races]
    assert sum("worse on fresh replicates" in each for each in fates) <= 10


def test_a_bad_finalist_does_not_make_equal_ones_look_worse():
    races = [race([0, 0, 0, 0, -9], seed=seed)[1] for seed in range(200)]
    worse = [{e.setting for e in each if e.fate == "worse on fresh replicates"} for each in races]
    assert sum(bool(each - {4}) for each in worse) <= 10 and all(4 in each for each in worse)


def test_the_final_word_finds_a_lead_as_often_as_a_sign_test_does():
    races = (race([0, 2], seed=seed)[1] for seed in range(200))
    found = np.mean([entrants[1].fate == "worse on fresh replicates" for entrants in races])
    # It takes 9 wins in 10 replicates.
    assert found == pytest.approx(stats.binom.sf(8, 10, stats.norm.cdf(2 / 2**0.5)), abs=0.08)
