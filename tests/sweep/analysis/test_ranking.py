import numpy as np
import pytest
from pytest import approx
from scipy import stats

from sweep.analysis.leader import contrasts_with_leader
from sweep.analysis.ranking import rank, rank_each_instance
from tests.sweep.analysis.made_up import dataset, setting

NOISE = np.random.default_rng(0).normal(size=(4, 12))
CAMPAIGNS = 1000


def verdicts(*cells):
    return [(each.setting, each.verdict) for each in rank(dataset(*cells))]


def called_worse(table):
    """For settings × replicates, by setting."""
    leader = table.mean(axis=1).argmax()
    others = [dict(enumerate(row)) for row in np.delete(table, leader, axis=0)]
    tests = contrasts_with_leader(dict(enumerate(table[leader])), others)
    return np.insert([test.sign < 0 for test in tests], leader, False)


@pytest.mark.parametrize(
    ("settings", "replicates", "spread"),
    [(2, 10, 1), (7, 10, 1), (54, 10, 1), (7, 3, 1), (7, 30, 1), (7, 10, 2), (7, 10, 8)],
)
def test_on_pure_noise_at_most_5_percent_of_campaigns_call_any_setting_worse(
    settings, replicates, spread
):
    noise = np.random.default_rng(0).normal(size=(CAMPAIGNS, settings + 1, replicates))
    deviations = np.geomspace(1, spread, settings)[:, None]
    wrong = sum(called_worse(100 * each[0] + deviations * each[1:]).any() for each in noise)
    # With two settings the level is exactly 5%, so the count may pass it by chance.
    most = stats.binom.ppf(0.95, CAMPAIGNS, 0.05) if settings == 2 else 0.05 * CAMPAIGNS
    assert 0.005 * CAMPAIGNS < wrong <= most


@pytest.mark.parametrize(("settings", "lead"), [(2, 1.4), (7, 2.2), (54, 2.8)])
def test_a_real_lead_is_found_about_as_often_as_theory_says(settings, lead):
    """Tukey's test is the theory. It assumes equal variances, and ours pays for not doing so."""
    tables = np.random.default_rng(0).normal(size=(200, settings, 10))
    tables[:, 0] += lead
    freedom = 9 * (settings - 1)
    critical = stats.studentized_range.ppf(0.95, settings, freedom) / 2**0.5
    theory = stats.nct.sf(critical, freedom, lead / (2 / 10) ** 0.5)
    assert np.mean([called_worse(table)[1:] for table in tables]) == approx(theory, abs=0.15)


def test_best_is_claimed_only_where_pairs_support_it():
    shared = 100 * NOISE[0]
    cells = [(setting("a"), shared + 0.01 * NOISE[1]), (setting("b"), shared + 1)]
    assert verdicts(*cells) == [("algorithm=b", "best"), ("algorithm=a", "worse")]
    cells.append((setting("c"), shared + 0.99 + NOISE[2] - NOISE[2].mean()))
    assert [verdict for _, verdict in verdicts(*cells)] == ["leads", "not separable", "worse"]


def test_settings_on_different_networks_are_not_compared():
    data = dataset((setting("a", 3, horizon=30), NOISE[0]), (setting("b", 99, horizon=9), NOISE[1]))
    assert data.axes == ["network.nodes", "algorithm", "horizon"] and rank(data) == []
    assert [len(standings) for standings in rank_each_instance(data).values()] == [1, 1]


def test_means_are_over_the_instances_and_replicates_that_settings_share():
    easy = (setting("a", 3), NOISE[0] + 50)
    leader, other = rank(dataset((setting("a"), NOISE[0]), easy, (setting("b"), NOISE[0] + 1)))
    assert (leader.setting, leader.fitness.mean - other.fitness.mean) == ("algorithm=b", approx(1))
    leader, other = rank(dataset((setting("a"), [9, 8, 7]), (setting("b"), [10, 9, 8, 0, 0, 0])))
    assert (leader.setting, leader.fitness.mean - other.fitness.mean) == ("algorithm=b", approx(1))


def test_a_leader_to_which_no_swept_key_applies_has_a_name():
    slow, fast = (setting("ga", **{"algorithm.rate": rate}) for rate in (1, 2))
    cells = [(setting("mc"), NOISE[0] + 9), (slow, NOISE[0]), (fast, NOISE[1])]
    assert verdicts(*cells)[0] == ("algorithm=mc", "best")


def test_another_path_to_the_same_file_is_the_same_instance_and_other_contents_are_not():
    def cell(name, path, digest):
        return setting(name, **{"network.path": path, "network.digest": digest}), NOISE[0]

    assert len(rank(dataset(cell("a", "x.csv", "1"), cell("b", "in/x.csv", "1")))) == 2
    assert rank(dataset(cell("a", "x.csv", "1"), cell("b", "y.csv", "2"))) == []
