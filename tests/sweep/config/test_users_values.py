"""What a user's function gets, whatever its parameters are called and their values look like."""

import math
import sys
from pathlib import Path

import pytest

import sweep
from sweep.config.scheduler import schedule_campaign
from sweep.tuning.winner import write_winner
from tests.sweep.helpers import LOCAL, write

CODE = """
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from pandas import Series

def anything(s=None, y=0, sizes=(1, 2), mask=2**64 - 1):
    return 1

def typed(n: int = 1, layers: list[str] = [], mode: Literal["a", "b", "1e3"] = "a"):
    return 1

def named(copy, json=2, schema=3, notes=4, model_config=5, _x=6, prefix=7, **others):
    return {"sum": copy + json + schema + notes + model_config + _x + prefix, **others}

def quoted(x: "Series", xs: list["Series"] = []):
    return x
"""
TEXTS = ["Hello, world", "1e3", " pad ", "", "null", "true", "[1]", "it's", "range(3)", "a\nb", "é"]
ANYTHING = "function=given.anything"


@pytest.fixture(autouse=True)
def code():
    write("given.py", CODE)


def got(name, *arguments):
    return [trial.cell.task.arguments[name] for trial in schedule_campaign(arguments).trials]


def test_text_from_python_or_in_quotes_stays_text():
    assert got("s", ANYTHING, {"function.s": TEXTS}) == TEXTS
    assert got("s", ANYTHING, {"function.s": "a,b"}) == ["a,b"]
    assert got("s", ANYTHING, {"function.s": [["a,b", "1", 1]]}) == [["a,b", "1", 1]]
    file = write("a.yaml", """function.s: ["Hello, world", '1e3', " pad ", 1e3]""")
    assert got("s", file, ANYTHING) == ["Hello, world", "1e3", " pad ", 1000.0]


def test_quotes_still_hold_an_axis_where_text_cannot_be_meant():
    typed = "function=given.typed"
    assert got("s", ANYTHING, {"function.s": "range(1,3)"}) == [1, 2]
    assert len(got("s", ANYTHING, {"function.s": "tag(log,interval(1,9))", "samples": 3})) == 3
    assert got("n", typed, {"function.n": "1,2"}) == [1, 2]
    assert got("mode", typed, {"function.mode": ["a,b", "1e3"]}) == ["a", "b", "1e3"]
    assert got("layers", typed, {"function.layers": "[a,b]"}) == [["a", "b"]]
    assert got("layers", typed, {"function.layers": ["a,b", "c"]}) == [["a,b", "c"]]
    swept = write("a.yaml", 'hydra.sweeper.params: {function.s: "1,2"}')
    assert got("s", swept, ANYTHING) == [1, 2]
    packaged = {"algorithm.selection": "sus,rank", "network.nodes": "3,4"}
    assert len(schedule_campaign([packaged]).trials) == 4


@pytest.mark.parametrize(
    "value", [*TEXTS, "a,b", "1_0", "-inf", r"\${x}", r"\???", 1e-7, math.inf, None, ["a,b", 1], []]
)
def test_a_winner_and_a_printed_config_give_the_same_trial_again(command, value):
    schedule = schedule_campaign([ANYTHING, {"function.s": [value]}])
    (trial,) = schedule.trials
    write_winner([trial.cell], schedule, Path("winner.yaml"))
    printed = write("printed.yaml", command("run", "winner.yaml", "--cfg", "job").out)
    for file in ("winner.yaml", printed):
        assert [each.id for each in schedule_campaign([file]).trials] == [trial.id]


def test_a_key_may_stand_for_another_and_a_missing_one_may_be_given_later():
    assert got("s", ANYTHING, "function.s=${function.y}", "function.y=1,2") == [1, 2]
    assert got("s", write("a.yaml", "function.s: ???"), ANYTHING, "function.s=3") == [3]
    assert got("s", ANYTHING, {"function.s": [r"\${HOME}", r"\???"]}) == ["${HOME}", "???"]


@pytest.mark.parametrize(
    ("argument", "message"),
    [
        ("function.s=???", "must be given a value"),
        ({"function.s": "???"}, "must be given a value"),
        ("name=???", "must be given a value"),
        ("function.s=${function.y}", "name another key that you set"),
        ("function.s=${function.s}", "name another key that you set"),
        ({"function.s": "a ${nothing}"}, "must be the whole value"),
        ("function.sizes=[1,${function.y}]", "within a list"),
        (f"function.s={2**64 - 1}", "64 bits"),
        ({"function.s": -(2**63) - 1}, "64 bits"),
        ({"function.s": 10**5000}, "function.s"),
        ({"function.s": "caf\udce9"}, "not UTF-8"),
        ("function.s=caf\udce9", "not UTF-8"),
    ],
    ids=range(12),
)
def test_what_cannot_be_resolved_or_stored_is_refused(argument, message):
    with pytest.raises(sweep.InputError, match=message):
        schedule_campaign([ANYTHING, argument])


def test_the_largest_numbers_and_a_larger_default_are_stored():
    sweep.run(ANYTHING, f"function.s={2**63 - 1}", *LOCAL)
    sweep.run(ANYTHING, "function.s=0.5", *LOCAL)
    assert sweep.load("default")["function.mask"].to_pylist() == [str(2**64 - 1)] * 2


def test_a_parameter_may_have_any_name():
    given = {"copy": 10, "_x": 60, "model_config": 50, "extra": 9}
    sweep.run({"function": "given.named"}, {"function": given}, *LOCAL)
    (row,) = sweep.load("default").to_pylist()
    assert (row["sum"], row["extra"], row["function.copy"], row["function._x"]) == (136, 9, 10, 60)


def test_an_annotation_may_name_what_only_a_type_checker_imports():
    assert got("xs", "function=given.quoted", "function.x=1", "function.xs=[1,2]") == [[1, 2]]
    # From Python 3.14 on, it needs no quotes.
    future = "" if sys.version_info >= (3, 14) else "from __future__ import annotations\n"
    write("lazy.py", future + CODE.replace('"Series"', "Series"))
    assert got("x", "function=lazy.quoted", "function.x=1", "function.xs=[1,2]") == [1]


def test_nested_aliases_are_refused_before_any_value_is_read(monkeypatch):
    monkeypatch.delattr("sweep.config.campaign_file.parse_rounded")
    lines = [f"a{n + 1}: &a{n + 1} [{','.join([f'*a{n}'] * 9)}]" for n in range(9)]
    with pytest.raises(sweep.InputError, match="over 200,000 entries"):
        schedule_campaign([write("a.yaml", "\n".join(["a0: &a0 [1]", *lines]))])
    with pytest.raises(sweep.InputError, match="nests over 12 deep"):
        schedule_campaign([write("a.yaml", "a: &a [*a]")])
