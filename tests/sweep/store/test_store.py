import errno
import shutil
from dataclasses import replace
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import sweep
from sweep.store.campaign import Store
from tests.paths import CASES
from tests.sweep.helpers import LOCAL, QUICK, outcomes, write

FOLDER = Path("sweeps/default")


def flip_bytes(path):
    data = bytearray(path.read_bytes())
    data[40:48] = bytes(255 - byte for byte in data[40:48])
    path.write_bytes(data)


def test_results_parquet_has_typed_columns():
    sweep.run(*QUICK, "algorithm=cga,monte_carlo", "algorithm.patience=null,5")
    table = pq.read_table(FOLDER / "results.parquet")
    kinds = {
        pa.string(): ["trial", "status", "demand", "algorithm.selection"],
        pa.int64(): ["replicate", "network.nodes", "algorithm.patience", "evaluations"],
        pa.float64(): ["objective.phi", "fitness", "holdout_holding_cost", "seconds"],
        pa.bool_(): ["network.cyclic"],
    }
    assert all(table.schema.field(name).type == kind for kind in kinds for name in kinds[kind])
    assert [len(solution) for solution in table["solution"].to_pylist()] == [3] * 4
    assert table.schema.metadata[b"stocksweep.format"] == b"2"


def test_a_larger_campaign_runs_only_what_is_missing(command):
    first = sweep.run(*QUICK, "replicates=2")
    larger = ["run", *QUICK, "replicates=3", "demand=gamma,poisson", "--json"]
    assert [command(*larger).json()["ran"] for _ in range(2)] == [4, 0]
    assert sweep.run(*QUICK, "replicates=2").select(first.column_names).equals(first)
    assert sweep.load("default").num_rows == 6


def test_results_come_back_as_stored_and_the_latest_row_wins():
    sweep.run(*QUICK)
    (result,) = Store("sweeps", "default").snapshot().results()
    store = Store("sweeps", "copy")
    with store.lock():
        store.append([replace(result, status="failed", error="no")])
        store.compact()
        store.append([result])
        assert list(store.snapshot().results()) == [result]
        store.compact()
    assert pq.read_table(store.results_path)["status"].to_pylist() == ["finished"]


@pytest.mark.parametrize("damage", [flip_bytes, lambda path: path.write_bytes(b"PAR1")])
@pytest.mark.parametrize("journal_too", [False, True])
def test_a_damaged_file_is_set_aside_and_made_up_for(command, damage, journal_too):
    expected = outcomes(sweep.run(*QUICK, "replicates=3"))
    damage(FOLDER / "results.parquet")
    if journal_too:
        damage(min(FOLDER.glob("journal/*")))
    again = command("run", *QUICK, "replicates=3", "--json")
    assert "is damaged" in again.err and bool(again.json()["ran"]) == journal_too
    assert outcomes(pq.read_table(FOLDER / "results.parquet")) == expected
    assert len(list(FOLDER.rglob("*.damaged-*"))) == 1 + journal_too


def test_the_journal_may_be_deleted():
    sweep.run(*QUICK)
    shutil.rmtree(FOLDER / "journal")
    assert sweep.run(*QUICK, "replicates=2").num_rows == sweep.load("default").num_rows == 2


def test_a_later_format_is_refused_and_left_alone(command):
    table = sweep.run(*QUICK).replace_schema_metadata({"stocksweep.format": "3"})
    pq.write_table(table, FOLDER / "results.parquet")
    refused = command("run", *QUICK)
    assert refused.status == 2 and "Upgrade" in refused.err
    assert pq.read_table(FOLDER / "results.parquet").equals(table)


def test_results_of_format_1_open_whole_and_resume(command):
    """The folder was written by release 0.1.0. Never regenerate it."""
    released = CASES / "format1"
    shutil.copytree(released, FOLDER)
    stored = pq.read_table(released / "results.parquet")
    assert sweep.load("default").select(stored.column_names).to_pylist() == stored.to_pylist()
    assert command("report", "default").status == 0
    words = ["problem=inventory,placement,distribution", "algorithm.generations=3", *LOCAL]
    assert command("run", *words, "--json").json()["ran"] == 0


def test_results_of_format_2_open_whole_and_resume(command):
    """Two shards wrote it, replicate 1 was forgotten, and a backup was copied over it.

    So results.parquet is stale, and the journal has a forgotten row. Never regenerate it.
    """
    shutil.copytree(CASES / "format2", FOLDER)
    assert pq.read_table(FOLDER / "results.parquet").num_rows == 2
    assert sorted(sweep.load("default")["replicate"].to_pylist()) == [0, 2, 3]
    assert command("run", *QUICK, "replicates=4", "--json").json()["ran"] == 1
    assert pq.read_table(FOLDER / "results.parquet").num_rows == 4


def failing(function, name):
    def call(path, *arguments):
        if Path(path).name == name:
            raise OSError(errno.EIO, "Input/output error")
        return function(path, *arguments)

    return call


@pytest.mark.parametrize("name", ["results.parquet", "campaign.json", "journal", "checkpoint"])
def test_a_passing_error_is_no_damage(command, monkeypatch, name):
    waiting = command("run", *QUICK, "replicates=2", "--dry-run", "--json").json()[1]["trial"]
    write(FOLDER / "checkpoints" / waiting, "state")
    name = waiting if name == "checkpoint" else name
    sweep.run(*QUICK)
    with monkeypatch.context() as patch:
        for owner, function in ((pa, "OSFile"), (Path, "read_bytes"), (Path, "iterdir")):
            patch.setattr(owner, function, failing(getattr(owner, function), name))
        ended = command("run", *QUICK, "replicates=2")
    assert ended.status == 1 and f"{name}: Input/output error" in ended.err
    assert not list(FOLDER.rglob("*.damaged-*"))
    assert command("run", *QUICK, "replicates=2", "--json").json()["ran"] == 1


def test_an_error_that_has_passed_by_the_second_reading_costs_nothing(command, monkeypatch):
    sweep.run(*QUICK)
    shutil.rmtree(FOLDER / "journal")
    monkeypatch.setattr(pa, "OSFile", failing(pa.OSFile, "results.parquet"))
    assert command("run", *QUICK, "--json").json()["ran"] == 0
