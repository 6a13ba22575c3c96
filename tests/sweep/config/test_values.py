"""Ranges and interpolations, on the command line and in files."""

import time
from pathlib import Path

import pytest

import sweep
from sweep.config.scheduler import schedule_campaign
from sweep.config.values import expand, parse_values
from tests.sweep.helpers import write


@pytest.fixture(autouse=True)
def environment(monkeypatch):
    monkeypatch.setenv("SCRATCH", "/big,disk")
    monkeypatch.setenv("COUNT", "3")
    monkeypatch.delenv("UNSET", raising=False)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("range(0.1,0.4,0.1)", [0.1, 0.2, 0.3]),
        ("range(0.1,0.41,0.1)", [0.1, 0.2, 0.3, 0.4]),
        ("range(1,0.6,-0.1)", [1.0, 0.9, 0.8, 0.7]),
        ("range(1e-5,4e-5,1e-5)", [1e-5, 2e-5, 3e-5]),
        ("sort(range(0.1,0.4,0.1),reverse=true)", [0.3, 0.2, 0.1]),
        ("sort(range(0.4,0.1,-0.1))", [0.2, 0.3, 0.4]),
        ("range(2,7,2)", [2, 4, 6]),
    ],
)
def test_ranges_step_in_decimal(text, values):
    assert repr(parse_values("key", text)) == repr(values)


def test_a_range_in_a_file_gives_the_trials_of_the_listed_values():
    ranged = schedule_campaign([write("a.yaml", "algorithm.mutation_rate: range(0.1,0.4,0.1)")])
    listed = schedule_campaign(["algorithm.mutation_rate=0.1,0.2,0.3"])
    assert [trial.id for trial in ranged.trials] == [trial.id for trial in listed.trials]


@pytest.mark.parametrize(
    ("text", "root"),
    [
        ("${oc.env:SCRATCH}/runs", "/big,disk/runs"),
        ("${oc.env:UNSET,here}/runs", "here/runs"),
        ("${oc.env:UNSET, 'a b'}", "a b"),
        ("${oc.env:UNSET,${oc.env:SCRATCH}}", "/big,disk"),
        ("${oc.env:COUNT,${oc.env:UNSET}}", "3"),
        ("runs/${now:%Y}", time.strftime("runs/%Y")),
    ],
)
def test_the_root_is_expanded(text, root):
    assert expand(text) == root
    assert schedule_campaign([f"root={text}"]).location.root == root
    assert schedule_campaign([write("a.yaml", f"root: {text}")]).location.root == root


def test_other_keys_are_expanded():
    schedule = schedule_campaign(["replicates=${oc.env:COUNT}", "name=n${oc.env:COUNT}"])
    assert (len(schedule.trials), schedule.location.name) == (3, "n3")


@pytest.mark.parametrize(
    ("text", "message"), [("${oc.env:UNSET}/a", "UNSET is not set"), ("${HOME}/a", "only")]
)
def test_what_cannot_be_expanded_is_refused(text, message):
    for words in ([f"root={text}"], [write("a.yaml", f"root: {text}")]):
        with pytest.raises(sweep.InputError, match=message):
            schedule_campaign(words)
    with pytest.raises(sweep.InputError, match=message):
        expand(text)


def test_the_name_of_an_existing_file_stays_literal():
    Path("${oc.env:COUNT}").touch()
    assert parse_values("network.path", "${oc.env:COUNT}") == ["${oc.env:COUNT}"]
