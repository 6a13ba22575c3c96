"""Capacities and ordering rules, in the units and words that planners give them."""

import pytest

from sweep import InputError
from sweep.problems.inventory.networks import NetworkFile
from sweep.tables.durations import PeriodLength
from tests.sweep.helpers import write


def read(nodes, links="supplier,node,lead_time\nMill,A,2\nA,B,1"):
    file = NetworkFile(path=write("links.csv", links), nodes_path=write("nodes.csv", nodes))
    network, _ = file._topology.in_periods(PeriodLength(1, "day"), is_history=True)
    return network, [note for note in file.notes() if note.startswith("Warning")]


@pytest.mark.parametrize("header", ["MOQ (cases)", "MOQ\uff08cases\uff09"])
def test_amounts_in_cases_are_multiplied_by_the_pack_size(header):
    network, warnings = read(f"node,{header},Case Pack,Capacity (cases)\nA,5,12,100\nB,,6,10")
    assert network.rules.min_order.tolist() == [60, 0] and not warnings
    assert network.capacity.tolist() == [1200, 60]


@pytest.mark.parametrize("header", ["MOQ (cases)", "Capacity (pallets)", "Capacity (m3)"])
def test_an_amount_that_cannot_be_converted_is_named(header):
    (warning,) = read(f"node,{header}\nA,5")[1]
    assert f"'{header}' is not converted" in warning


@pytest.mark.parametrize(
    ("nodes", "message"),
    [
        ("node,MOQ\nA,$500", "'MOQ' is in money"),
        ("node,MOQ (EUR)\nA,500", "is in money"),
        ("node,MOQ (cases),Pack size\nA,5,12\nB,2,", "row 3: .* has no pack size"),
    ],
)
def test_an_amount_in_money_or_in_unknown_packs_is_refused(nodes, message):
    with pytest.raises(InputError, match=message):
        read(nodes)


def test_times_in_words():
    links = "supplier,node,Avg Lead Time (weeks),Lead Time CV\nMill,A,2,0.5\nA,B,1,0"
    network, (warning,) = read("node,Review period\nA,Weekly\nB,daily", links)
    assert network.rules.review_period.tolist() == [7, 1]
    assert network.lead_time.tolist() == [14, 7] and "Lead Time CV" in warning
