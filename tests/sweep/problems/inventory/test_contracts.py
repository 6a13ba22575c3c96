"""What every network and every demand must do, whether it is packaged or an example."""

import pickle

import numpy as np
import pytest

from engine import Streams
from engine.problems.inventory.network_settings import checked_network
from sweep import InputError
from sweep.config.groups import groups
from sweep.config.scheduler import schedule_campaign
from tests.paths import ROOT
from tests.sweep.helpers import write

EXAMPLES = ROOT / "examples"
FILE = ["network=file", f"network.path={EXAMPLES / 'links.csv'}"]
NETWORKS = {name: [f"network={name}"] for name in [*groups()["network"], "my_supply.Hub"]}
NETWORKS["file"] = FILE
DEMANDS = {name: [f"demand={name}"] for name in [*groups()["demand"], "my_supply.Weekly"]}
DEMANDS["history"] += [*FILE, f"demand.path={EXAMPLES / 'sales.csv'}"]
KEYS = {
    "review_period": 2,
    "min_order": 3,
    "pack_size": 4,
    "order_cost": 5,
    "lead_time_std": 0.5,
    "failure_rate": 0.1,
    "repair_time": 6,
    "shrinkage": 0.2,
    "count_period": 7,
}
STREAMS = Streams(seed=0, replicate=1)


@pytest.fixture(autouse=True)
def examples_are_found(monkeypatch):
    monkeypatch.syspath_prepend(EXAMPLES)


def cell(*words):
    return schedule_campaign(list(words)).trials[0].cell


def problem(*words):
    """As a worker gets it."""
    return pickle.loads(pickle.dumps(cell(*words).task.problem))


@pytest.mark.parametrize("words", NETWORKS.values(), ids=NETWORKS)
def test_a_network(words):
    settings = problem(*words)
    network = settings.network_of(STREAMS)
    assert checked_network(network.links()).nodes == network.nodes
    assert settings.network_of(STREAMS).links() == network.links()
    assert settings.network._known_size() in (None, len(network.nodes))
    assert settings.network._nodes_and_shops()[0] == network.nodes
    assert not network.in_force()

    keys = [f"network.{key}={value}" for key, value in KEYS.items()]
    stressed = problem(*words, *keys).network_of(STREAMS)
    assert stressed.links() == network.links()
    found = {key: set(values.tolist()) for key, values in stressed.in_force().items()}
    assert found == {key: {value} for key, value in KEYS.items()}

    idle = cell(*words, "network.repair_time=9", "network.count_period=9")
    assert idle.id == cell(*words).id != cell(*words, "network.failure_rate=0.1").id


@pytest.mark.parametrize("words", DEMANDS.values(), ids=DEMANDS)
def test_a_demand(words):
    words = [*words, "horizon=15", "warmup=3", "scenarios=2000", "holdout=2"]
    settings = problem(*words)
    demand, nodes = settings.draw(STREAMS, "demand"), len(settings.network_of(STREAMS).nodes)
    assert (demand.shape, demand.dtype) == ((2000, 18, nodes), np.float64)
    assert demand.flags.c_contiguous
    assert demand.min() >= 0
    assert (settings.draw(STREAMS, "demand") == demand).all()
    assert (settings.draw(Streams(0, 2), "demand") != demand).any()
    assert (settings.draw(STREAMS, "holdout") != demand[:2]).any()

    for trend in 0.5, -1:
        grown = problem(*words, f"demand.trend={trend}").draw(STREAMS, "demand")
        growth = grown.mean(axis=(0, 2)) / demand.mean(axis=(0, 2))
        assert growth[[0, 3, 10, 17]] == pytest.approx([1, 1, 1 + trend / 2, 1 + trend], rel=0.015)


@pytest.mark.parametrize("name", ["history", "my_supply.Weekly"])
@pytest.mark.parametrize("key", ["demand.correlation", "demand.autocorrelation"])
def test_a_correlation_is_refused_where_it_would_be_ignored(name, key):
    with pytest.raises(InputError, match=f"cannot follow {key}"):
        cell(*DEMANDS[name], f"demand=gamma,{name}", f"{key}=0.5")


def test_a_tables_value_wins_over_the_key():
    links = write("links.csv", "supplier,node,lead_time\nS,A,2\nA,B,1\n")
    nodes = write("nodes.csv", "node,review_period,shrinkage\nA,1,0\nB,,0\n")
    words = ["network=file", f"network.path={links}", f"network.nodes_path={nodes}"]
    rules = problem(*words, "network.review_period=3").network_of(STREAMS).rules
    assert rules.review_period.tolist() == [1, 3]
    overruled = schedule_campaign([*words, "network.shrinkage=0.1", "network.count_period=4"])
    assert overruled.trials[0].cell.id == cell(*words).id
    assert any("network.shrinkage has no effect" in note for note in overruled.notes)
