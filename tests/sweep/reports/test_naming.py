"""The names, order and colours of settings."""

from dataclasses import replace

import pytest

from sweep.analysis.axes import find_axes
from sweep.config.scheduler import schedule_campaign
from sweep.core.manifest import Manifest
from sweep.reports.naming import Names
from sweep.support.errors import InputError
from tests.sweep.analysis.made_up import dataset
from tests.sweep.helpers import write

RATE, SIZE, SELECTION = "algorithm.mutation_rate", "algorithm.population", "algorithm.selection"
USUAL = {RATE: 0.15, SIZE: 10, SELECTION: "tournament"}
CHANGES = [{RATE: 0.5}, {SIZE: 100}, {}, {RATE: 0.07}, {SIZE: 4}, {SELECTION: "sus"}]
LABELS = """
labels:
  algorithm.population: size
  algorithm.selection=sus: universal, stochastic
  algorithm.population=4 & algorithm.mutation_rate=0.150: ours
"""


def one_at_a_time(*arguments):
    data = dataset(
        *((USUAL | change | {"network.nodes": n}, [1]) for n in (21, 5) for change in CHANGES)
    )
    data.manifest = Manifest.from_json(schedule_campaign(arguments).manifest().to_json(), None)
    return data


def test_a_setting_is_named_by_what_sets_it_apart_and_numbers_are_in_order():
    data = one_at_a_time()
    names = Names(data)
    cells = names.ordered(data.cells)
    assert [names.instance(cell) for cell in cells] == ["5 nodes"] * 6 + ["21 nodes"] * 6
    assert list(map(names.setting, cells[:6])) == [
        *("base setting", "mutation 7%", "mutation 50%"),
        *("population 4", "population 100", "sus selection"),
    ]
    colours = list(map(names.colour, cells))
    assert colours[:6] == colours[6:] and len(set(colours)) == 6
    against = Names(data, USUAL | {SIZE: 4})
    assert [against.setting(cells[n]) for n in (1, 3)] == ["mutation 7%, population 10", "baseline"]


def test_names_that_would_be_alike_are_spelt_out():
    data = dataset(({"algorithm.a": 1}, [1]), ({"algorithm.a": 2}, [1]), ({"algorithm.a": 3}, [1]))
    data.manifest = replace(data.manifest, labels={"algorithm.a=1": "x", "algorithm.a=2": "x"})
    assert list(map(Names(data).setting, data.cells)) == ["a=1", "a=2", "a 3"]


def test_a_campaign_file_gives_its_own_names_and_changes_no_id():
    write("own.yaml", LABELS)
    data = one_at_a_time("own.yaml")
    named = list(map(Names(data).setting, data.cells))
    assert {"size 100", "universal, stochastic", "ours"} <= set(named)
    assert data.manifest.cells == schedule_campaign([]).manifest().cells


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("algorithm.populaton: size", r"line 2.*Did you mean 'algorithm.population'"),
        ("algorithm.population: [a, b]", "line 2: a label is one text"),
        ("algorithm.population=4,8: small", "give algorithm.population one value"),
    ],
)
def test_a_wrong_label_is_refused(line, message):
    write("own.yaml", f"labels:\n  {line}\n")
    with pytest.raises(InputError, match=message):
        schedule_campaign(["own.yaml"])


def test_the_default_of_an_option_is_no_axis():
    cells = [{"demand": "gamma", "demand.mean": 50}, {"demand": "poisson", "demand.mean": 10}]
    roles = Manifest().roles
    assert find_axes(cells, [], roles) == ["demand"]
    cells.append({"demand": "poisson", "demand.mean": 20})
    assert find_axes(cells, [], roles) == ["demand", "demand.mean"]


def test_an_algorithm_is_named_with_only_the_keys_that_vary_within_it():
    methods = [("cga", 10), ("de", 20), ("de", 100), ("pso", 50)]
    data = dataset(*(({"algorithm": name, SIZE: size}, [1]) for name, size in methods))
    names = list(map(Names(data).setting, data.cells))
    assert names == ["cga", "de, population 20", "de, population 100", "pso"]
