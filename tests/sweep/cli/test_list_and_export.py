import csv
import io
from dataclasses import replace
from pathlib import Path

import pytest

import sweep
from sweep.store.campaign import Store
from tests.sweep.helpers import QUICK, rows, write


def test_list_shows_every_campaign_whatever_its_state(command):
    assert command("list", "--json").json() == []
    for name in ("damaged", "newer", "sound"):
        sweep.run(*QUICK, "replicates=2", "root=there", f"name={name}")
    for path in Path("there/damaged").rglob("*.parquet"):
        path.write_bytes(b"PAR1")
    write("there/newer/campaign.json", '{"format": 3}')
    write("there/notes/todo.txt", "")
    damaged, newer, sound = command("list", "root=there", "--json").json()
    assert (damaged["finished"], damaged["missing"], damaged["last_run"]) == (0, 2, None)
    assert "Upgrade" in newer["error"]
    started = max(sweep.load("sound", "there")["started"].to_pylist())
    assert (sound["finished"], sound["last_run"]) == (2, started.replace(microsecond=0).isoformat())
    shown = command("list", "root=there")
    assert shown.status == 0 and "cannot be read" in shown.out and "is damaged" in shown.err


def test_export_has_a_row_a_trial_with_every_digit(command):
    table = sweep.run(*QUICK, "algorithm=cga,monte_carlo", "replicates=2")
    printed = command("export", "default").out
    exported = {row["trial"]: row for row in csv.DictReader(io.StringIO(printed))}
    assert len(exported) == 4
    for row in table.to_pylist():
        shown = exported[row["trial"]]
        assert (float(shown["fitness"]), shown["superseded"]) == (row["fitness"], "false")
        assert shown["algorithm.selection"] == (row["algorithm.selection"] or "")
    assert command("export", "default", "--output", "out.csv").out == ""
    assert Path("out.csv").read_text() == printed


def test_exported_text_stays_text(command):
    sweep.run(*QUICK)
    store = Store("sweeps", "default")
    (result,) = store.snapshot().results()
    with store.lock():
        store.append([replace(result, label="=1+1", notes=["@Łódź"], metrics={"+gain": -1.5})])
    command("export", "default", "--output", "out.csv")
    (row,) = rows("out.csv")
    assert (row["label"], row["notes"], row["'+gain"]) == ("'=1+1", "'@Łódź", "-1.5")
    assert Path("out.csv").read_text(encoding="utf-8").startswith("\ufeff")


@pytest.mark.parametrize("output", ["sweeps", "sweeps/default/results.parquet"])
def test_export_replaces_no_folder_and_no_store(command, output):
    sweep.run(*QUICK)
    assert command("export", "default", "--output", output).status == 2
    assert sweep.load("default").num_rows == 1


def test_export_replaces_an_earlier_export_and_no_other_file(command):
    sweep.run(*QUICK)
    assert [command("export", "default", "--output", "out.csv").status for _ in "12"] == [0, 0]
    Path("sales.csv").write_text("date,A\n")
    assert command("export", "default", "--output", "sales.csv").status == 2
    assert Path("sales.csv").read_text() == "date,A\n"
