"""Capacities and ordering rules, in the units and words that planners give them."""

import pytest

from sweep import InputError
from sweep.problems.inventory.networks import NetworkFile
from sweep.tables.durations import PeriodLength
from tests.sweep.helpers import write


def read(nodes, links="supplier,node,lead_time\nMill,A,2\nA,B,1", period="day"):
    file = NetworkFile(path=write("links.csv", links), nodes_path=write("nodes.csv", nodes))
    network, notes = file._topology.in_periods(PeriodLength(1, period), is_history=True)
    return network, [note for note in [*file.notes(), *notes] if note.startswith("Warning")]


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


@pytest.mark.parametrize(
    "header",
    [
        "From Location,To Location,Delivery Days,LT Std Dev (days),Units per Case,Order Frequency",
        "Supplying Plant,Plant,Planned Deliv. Time,Std of Lead Time,Rounding Value,Order Cycle",
        "Served By,Site Code,Replenishment Lead Time,Lead Time Sigma,Case Qty,Review Interval",
    ],
)
def test_headers_are_known_by_their_words(header):
    links = f"Network export\n{header}\nMill,A,14,2,24,Weekly\nA,B,3,0,6,Daily"
    network, warnings = read("Location Code,Max Capacity\nA,unlimited\nB,50", links)
    assert (network.nodes, network.lead_time.tolist(), warnings) == (("A", "B"), [14, 3], [])
    assert network.rules.lead_time_std.tolist() == [2, 0]
    assert network.rules.pack_size.tolist() == [24, 6]
    assert network.rules.review_period.tolist() == [7, 1]
    assert network.capacity.tolist() == [float("inf"), 50]


@pytest.mark.parametrize(
    ("header", "rate", "yearly"),
    [
        ("Holding %", "25", 0.25),
        ("Holding %", "0.25", 0.25),
        ("Holding cost", "150%", 1.5),
        ("Holding (% per month)", "0.8", 0.096),
        ("Holding rate per month", "0.02", 0.24),
    ],
)
def test_a_holding_rate_is_a_share_or_a_percentage(header, rate, yearly):
    network, _ = read(f"node,Unit cost,{header}\nA,365,{rate}")
    assert network.holding_cost[0] == pytest.approx(yearly)


@pytest.mark.parametrize("header", ["Holding cost %", "Holding cost per pallet"])
def test_a_holding_cost_that_is_not_for_a_unit_is_named(header):
    (warning,) = read(f"node,{header}\nA,25")[1]
    assert f"'{header}' is" in warning


def test_costs_in_two_currencies_are_refused():
    with pytest.raises(InputError, match="'Currency' has JPY, USD"):
        read("node,Holding cost,Currency\nA,150,JPY\nB,1,USD")


def test_a_fill_rate_under_a_percent_sign_is_a_percentage():
    assert read("node,Service Level (%)\nA,95\nB,0.9")[0].min_fill_rate.tolist() == [0.95, 0.9]


@pytest.mark.parametrize(
    ("header", "period", "is_doubted"),
    [("Lead time", "week", True), ("Lead time", "day", False), ("LT (periods)", "week", False)],
)
def test_a_long_bare_lead_time_may_be_in_days(header, period, is_doubted):
    network, warnings = read("node,capacity\nA,9", f"from,to,{header}\nMill,A,14", period)
    assert network.lead_time.tolist() == [14]
    assert any("If it counts days" in warning for warning in warnings) == is_doubted
