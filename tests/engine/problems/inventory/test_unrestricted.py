from collections import Counter

import numpy as np
from pytest import approx

from engine.problems.inventory.mesh import Unrestricted


def test_suppliers_are_drawn_evenly_from_all_other_nodes_and_sources():
    rng = np.random.default_rng(0)
    networks = [Unrestricted(nodes=10).build(rng).links() for _ in range(300)]
    of_first = Counter(link.supplier for links in networks for link in links if link.node == "W1")
    assert set(of_first) == {f"W{n}" for n in range(2, 11)} | {f"S{n}" for n in range(1, 5)}
    assert list(of_first.values()) == approx([300 * 2.5 / 13] * 13, rel=0.4)
    for links in networks:
        assert len({(link.supplier, link.node) for link in links}) == len(links)
        assert set(Counter(link.node for link in links).values()) <= {2, 3}


def test_a_draw_that_goods_cannot_reach_is_repeated():
    # In one of 27 draws, these three nodes supply only each other.
    kind, rng = Unrestricted(nodes=3, sources=1, suppliers=2), np.random.default_rng(0)
    assert not any(kind.build(rng).unreachable() for _ in range(200))
