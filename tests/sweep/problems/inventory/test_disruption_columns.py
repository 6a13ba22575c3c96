"""Failures and wrong records, as people write them in a table of nodes."""

import pytest
from pytest import approx

from sweep import InputError
from tests.sweep.problems.inventory.test_amounts import read


def test_rates_and_times_are_read_for_nodes_and_sources():
    network, warnings = read(
        "Site,Failure rate,MTTR,Shrinkage (%),Count frequency,Holding cost\n"
        "Mill,2%,2 weeks,,,\nA,0.1,2.5,0.5,Monthly,3\nB,,12 hours,1%,2 weeks,"
    )
    assert {name: values.tolist() for name, values in network.in_force().items()} == {
        "failure_rate": [0.1, 0, 0.02],
        "repair_time": [2.5, 1, 14],
        "shrinkage": [0.005, 0.01],
        "count_period": [30, 14],
    }
    assert network.holding_cost.tolist() == [3, 1]
    assert len(warnings) == 1 and "0.5 is read as 0.5%" in warnings[0]


def test_units_in_headers_are_converted_and_a_yearly_rate_compounds():
    network, _ = read(
        "node,Annual shrinkage,Count period (days),Review period (days)\nA,10%,28,14", period="week"
    )
    assert (1 - network.disruptions.shrinkage[0]) ** (365 / 7) == approx(0.9)
    assert (network.disruptions.count_period[0], network.rules.review_period[0]) == (4, 2)


def test_a_table_may_have_only_sources_and_lead_times_set_an_unknown_period():
    links = "supplier,node,lead_time\nMill,A,2 days"
    network, _ = read("node,failure_rate,repair_time\nMill,5%,1 week", links, period="period")
    assert network.disruptions.repair_time.tolist() == [5, 7]


@pytest.mark.parametrize(
    ("nodes", "message"),
    [
        ("node,failure_rate\nA,2", "row 2: 'failure_rate' is 2. Give a share"),
        ("node,shrinkage\nA,101%", "is 101%. Give a share"),
        ("node,repair_time\nA,0.5", "Give 1 period or more"),
        ("node,repair_time\nA,2000000", "over 1,000,000 periods"),
        ("node,count_period\nA,2.5", "Give whole periods"),
        ("node,Count frequency\nA,12", "Give a time with its unit"),
        ("node,failure_rate,shrinkage\nMill,1%,1%", "Mill is a source.*'shrinkage' blank"),
        ("node,failure_rate,MOQ\nMill,1%,5", "Mill is a source.*'MOQ' blank"),
    ],
)
def test_an_impossible_value_is_refused(nodes, message):
    with pytest.raises(InputError, match=message):
        read(nodes)
