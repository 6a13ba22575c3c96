"""Networks and demand that users write."""

import numpy as np
import pytest

import engine
import sweep
from sweep.config.scheduler import schedule_campaign
from tests.sweep.helpers import LOCAL, write

SHOP = ("S", "A", 1, 2)


@pytest.mark.parametrize(
    ("links", "complaint"),
    [
        (None, "it gave no links"),
        ([], "it gave no links"),
        (SHOP, "'S' is no link"),
        ([("S", "A", 2)], "is no link"),
        ([("S", None, 1, 2)], "name the supplier and the node"),
        ([SHOP, ("B", "B", 1, 2)], "B supplies itself"),
        ([SHOP, SHOP], "from S to A is repeated"),
        ([("S", "A", np.nan, 2)], "the fraction must be"),
        ([("S", "A", -0.5, 2)], "the fraction must be"),
        ([("S", "A", 0.6, 2), ("T", "A", 0.6, 2)], "into A sum to 1.2"),
        ([("S", "A", 1, 0)], "the lead time must be"),
        ([("S", "A", 1, 1.5)], "the lead time must be"),
        ([("S", "A", 1, "2")], "the lead time must be"),
        ([SHOP, ("B", "C", 1, 1), ("C", "B", 1, 1)], "no source reaches C"),
    ],
)
def test_faulty_links_are_refused(links, complaint):
    class Mine(engine.NetworkSettings):
        def links(self, rng):
            return links

    with pytest.raises(ValueError, match=f"Mine.links: .*{complaint}"):
        Mine().build(np.random.default_rng(0))


@pytest.mark.parametrize(
    ("sample", "complaint"),
    [
        (None, "it gave None"),
        ([[1, 2]], r"it gave the shape \(1, 2\).* here \(1, 1, 2\)"),
        ([[[1], [1, 2]]], "its rows differ"),
        ([[[1, np.nan]]], r"it gave nan at \(0, 0, 1\)"),
        ([[[np.inf, 1]]], "it gave inf"),
        ([[[1, -2]]], "it gave -2"),
    ],
)
def test_faulty_demand_is_refused(sample, complaint):
    class Mine(engine.DemandSettings):
        def sample(self, shape, rng):
            return sample

    with pytest.raises(ValueError, match=f"Mine.sample: {complaint}"):
        Mine().draw((1, 1, 2), np.random.default_rng(0))


def test_a_trend_is_never_applied_twice():
    with pytest.raises(TypeError, match="applied twice"):

        class Mine(engine.DemandSettings):
            trend: float = 0.1


def test_classes_from_a_script_run_beside_packaged_ones():
    class Row(engine.NetworkSettings):
        label: str = "A"

        def links(self, rng):
            return [("S", f"{self.label}{n}", 1, 1) for n in range(rng.integers(1, 50))]

    class Level(engine.DemandSettings):
        correlation: float = 0

        def sample(self, shape, rng):
            return np.full(shape, 10 * self.correlation)

    keys = {"network": ["n1", Row], "network.label": "1,2", "demand": Level}
    words = [keys, "demand.correlation=0.25", "replicates=2", "algorithm.generations=1"]
    rows = sweep.run(*words, *LOCAL).to_pylist()
    assert {row["network.label"] for row in rows} == {None, "1,2"}
    assert len({len(row["solution"]) for row in rows}) == 3
    for trial in schedule_campaign(words).trials:
        assert (trial.cell.task.problem.draw(trial.streams, "demand") == 2.5).all()


MODULE = """
import engine
class Two(engine.NetworkSettings):
    def links(self, rng):
        return [("S", name, 1, {lead_time}) for name in rng.permutation(["A", "B"])]
"""


def test_an_edit_changes_the_id_and_a_history_follows_the_nodes():
    sales = write("sales.csv", "period,A,B\n1,1,20\n2,1,20\n")
    words = ["network=shuffled.Two", "demand=history", f"demand.path={sales}", "replicates=8"]
    ids, orders = set(), set()
    for lead_time in 1, 2:
        write("shuffled.py", MODULE.format(lead_time=lead_time))
        for trial in schedule_campaign(words).trials:
            settings = trial.cell.task.problem
            nodes = settings.network_of(trial.streams).nodes
            demand = settings.draw(trial.streams, "demand")[0, 0]
            assert dict(zip(nodes, demand, strict=True)) == {"A": 1, "B": 20}
            ids.add(trial.cell.id)
            orders.add(nodes)
    assert len(ids) == len(orders) == 2


def test_scheduling_runs_neither_method():
    write("leaving.py", MODULE.format(lead_time="1 / 0"))
    (trial,) = schedule_campaign(["network=leaving.Two"]).trials
    assert trial.cell.has_users_code
    with pytest.raises(sweep.InputError, match=r"Two\.links failed: ZeroDivisionError"):
        schedule_campaign(["network=leaving.Two", "objective=service"])
