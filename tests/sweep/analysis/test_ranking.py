import numpy as np
from pytest import approx

from sweep.analysis.baseline import versus_baseline
from sweep.analysis.ranking import rank, rank_each_instance
from sweep.core.goal import Goal
from tests.sweep.analysis.made_up import dataset, setting

NOISE = np.random.default_rng(0).normal(size=(4, 12))


def verdicts(*cells):
    return [(each.setting, each.verdict) for each in rank(dataset(*cells))]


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


def test_instances_count_alike_whatever_their_scale():
    cells = []
    for nodes, size, lead in [
        (1, 1, 0.17),
        (2, 1, 0.17),
        (3, 2, 0.17),
        (4, 2, 0.17),
        (5, 1e4, -0.04),
    ]:
        cells += [(setting("a", nodes), size * (1 + lead + 0.01 * NOISE[0]))]
        cells += [(setting("b", nodes), size * (1 + 0.01 * NOISE[1]))]
    assert verdicts(*cells) == [("algorithm=a", "best"), ("algorithm=b", "worse")]


def test_failures_count_against_a_setting_and_one_without_a_success_is_last():
    fragile = np.where(np.arange(12) % 3, 2 + 0.01 * NOISE[0], np.nan)
    cells = [(setting("dead"), [np.nan] * 12), (setting("fragile"), fragile)]
    data = dataset(*cells, (setting("safe"), 1 + 0.01 * NOISE[1])).judged_by(Goal())
    assert [(each.verdict, each.failed) for each in rank(data)] == [
        ("leads", 4),
        ("not separable", 0),
        ("worse", 12),
    ]
    dead, risky = versus_baseline(data, {"algorithm": "safe"})
    assert (dead.verdict, dead.difference.n) == ("worse", 0)
    assert (risky.verdict, len(risky.cell.failed)) == ("not separable", 4)
    assert risky.difference.mean == approx(1 / 3, abs=0.02)
    assert {each.verdict for each in versus_baseline(data, {"algorithm": "dead"})} == {"better"}


def test_an_erratic_setting_is_worse_and_hides_no_small_difference_among_the_others():
    noise = np.random.default_rng(1).normal(size=(13, 8))
    cells = [(setting(f"s{n}"), 0.79 + 0.001 * noise[n]) for n in range(11)]
    cells += [(setting("ahead"), 0.794 + 0.001 * noise[11])]
    cells += [(setting("erratic"), 0.79 - np.linspace(0.05, 0.45, 8))]
    compared = versus_baseline(dataset(*cells), {"algorithm": "s0"})
    clear = {v.cell["algorithm"]: v.verdict for v in compared if v.verdict != "not separable"}
    assert clear == {"ahead": "better", "erratic": "worse"}
    assert verdicts(*cells)[-1] == ("algorithm=erratic", "worse")


def test_rounding_errors_are_no_spread():
    values = np.array([0.2, 0.5, 0.8, 0.3, 0.6])
    _, second = rank(dataset((setting("a"), values + 0.1), (setting("b"), values)))
    assert second.contrast.effect == -np.inf
