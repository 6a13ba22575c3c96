from collections import Counter

import numpy as np
import pytest

from engine.problems.inventory.shapes import ScaleFree, Serial, Tree


def ends(kind, seed=0):
    return [link[:2] for link in kind.build(np.random.default_rng(seed)).links()]


def test_a_chain_and_a_tree():
    assert ends(Serial(nodes=3)) == [("S1", "W1"), ("W1", "W2"), ("W2", "W3")]
    assert ends(Serial(nodes=1, sources=2)) == [("S1", "W1"), ("S2", "W1")]
    suppliers = [supplier for supplier, _ in ends(Tree(nodes=8, branching=3))]
    assert suppliers == ["S1", "W1", "W1", "W1", "W2", "W2", "W2", "W3"]


def test_suppliers_are_picked_in_proportion_to_their_buyers_plus_one():
    kind = ScaleFree(nodes=3, sources=1, suppliers=1)
    drawn = Counter(tuple(pair[0] for pair in ends(kind, seed)[1:]) for seed in range(1500))
    # W2 meets the weights 2 and 1. W3 then meets 3, 1 and 1, or 2, 2 and 1.
    chances = {("S1", "S1"): 6, ("S1", "W1"): 2, ("S1", "W2"): 2}
    chances |= {("W1", "S1"): 2, ("W1", "W1"): 2, ("W1", "W2"): 1}
    assert {key: count / 100 for key, count in drawn.items()} == pytest.approx(chances, abs=0.45)


@pytest.mark.parametrize("kind", [Serial, Tree, ScaleFree])
@pytest.mark.parametrize("nodes", [1, 2, 3000])
def test_goods_reach_every_node_at_any_size(kind, nodes):
    network = kind(nodes=nodes, max_lead_time=3, preparation=1).build(np.random.default_rng(0))
    assert len(network.nodes) == nodes
    assert not network.unreachable()
    assert set(network.lead_time[network.supplier < nodes]) <= {2, 3}
