"""The section of standard analyses, on searches whose course is made up."""

from itertools import product

from pytest import approx

from sweep.analysis.dataset import Dataset
from sweep.core.goal import Goal
from sweep.core.manifest import Manifest
from sweep.reports.campaign import campaign_sections
from sweep.reports.drawing import render
from sweep.reports.table import is_best
from sweep.reports.versus import Baseline
from sweep.reports.views import Views
from tests.sweep.analysis.made_up import search, setting

COSTS = {"old": 50, "new": 10, "poor": 90}


def analyses(replicates, runs, goal=None, broken=(), sizes=(10, 20)):
    """The section's tables and figures by name. Each search ends at its cost plus its replicate."""
    results = []
    for name, nodes, number, run in product(COSTS, sizes, range(replicates), range(runs)):
        cost = COSTS[name] + number
        points = [] if name in broken else [(1, -100.0), (10, -cost)]
        results.append(search(points, setting(name, nodes), number, run, cost=cost, waste=run))
    data = Dataset("made up", Manifest(), results)
    data.goal = goal or data.goal
    section = campaign_sections(data, Views({}), Baseline({"algorithm": "old"}, False))[1]
    assert section.title == "Standard analyses"
    blocks = (getattr(block, "table", block) for block in section.blocks)
    return {block.name: block for block in blocks if not isinstance(block, str)}


def test_a_minimised_cost_keeps_its_sign_and_its_targets():
    found = analyses(8, 2, Goal("cost", False))
    table = found["comparison"].for_people()
    assert table.header == ["nodes", "new", "old", "poor"]
    assert table.text_rows()[1:] == [
        ["20", "13.50 ± 2.45 +", "53.50 ± 2.45", "93.50 ± 2.45 −"],
        ["wins/ties/losses", "2/0/0", "–", "0/0/2"],
    ]
    assert found["targets"].rows[0][-3:] == [100, 10, "best run"]
    assert found["anytime"].columns()[1][0].mean == approx(0.5)
    assert found["anytime"].text_rows()[0][2:4] == ["100%", "10 (10–10)"]
    assert found["anytime"].text_rows()[2][2:4] == ["0%", "∞"]
    assert found["mean_ranks"].columns() == [["new", "old", "poor"], [1, 2, 3]]
    assert b"new (1.00)" in render(found["critical_difference"])["svg"]


def test_runs_are_not_further_instances():
    few, many = analyses(3, 1), analyses(3, 9)
    for name in "comparison", "mean_ranks":
        assert (few[name].note, few[name].text_rows()) == (many[name].note, many[name].text_rows())
    assert "needs 7 replicates" in many["comparison"].note
    assert "in 2 blocks" in analyses(1, 9)["mean_ranks"].note


def test_a_setting_that_always_fails_is_last_and_never_bold():
    found = analyses(8, 1, broken=["new"])
    table = found["comparison"]
    old, new = (table.header.index(name) for name in ("old", "new"))
    assert is_best(table.rows[0][old]) and table.text_rows()[0][new] == "– † −"
    assert found["mean_ranks"].columns()[0][-1] == "new"
    assert {row[3] for row in found["ert"].text_rows() if row[0] == "new"} == {"∞"}


def test_a_metric_without_a_curve_has_ranks_but_no_targets():
    assert set(analyses(2, 2, Goal("waste"))) == {"critical_difference", "mean_ranks", "comparison"}
