from sweep.problems.inventory.network_layout import folded, layered_layout


def test_only_a_long_chain_is_folded_into_rows():
    chain = [(str(node), str(node + 1)) for node in range(9)]
    places = folded(layered_layout(chain), len(chain))
    assert [places[name] for name in "0789"] == [(0, 0.75), (7, 0.75), (7, 0.25), (6, 0.25)]
    for links in chain[:5], [*chain, ("3", "X")], [*chain, ("3", "7")]:
        assert folded(layered_layout(links), len(links)) is None
