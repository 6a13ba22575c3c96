from pathlib import Path

import pytest

import sweep
from sweep.store import solutions
from sweep.store.campaign import Store
from tests.sweep.helpers import LOCAL, QUICK, rows, write

FOLDER = Path("sweeps/default")


def files():
    return sorted(str(path.relative_to(FOLDER)) for path in FOLDER.rglob("*.csv"))


def as_release_0_1_wrote_them():
    (FOLDER / ".solutions.json").unlink()
    results = {result.trial: result for result in Store("sweeps", "default").snapshot().results()}
    for path in FOLDER.rglob("*.csv"):
        result = results.get(path.parent.name) or next(iter(results.values()))
        columns = result.tables[path.stem]
        lines = [columns, *zip(*columns.values(), strict=True)]
        path.write_text("".join(",".join(map(str, line)) + "\n" for line in lines))


@pytest.mark.parametrize("released", [False, True])
@pytest.mark.parametrize(("before", "after"), [(1, 2), (2, 1), (2, 2), (1, 4), (2, 4)])
def test_only_the_latest_commands_files_stay(command, monkeypatch, released, before, after):
    monkeypatch.setattr("sweep.cli.commands.run.MOST_EXPORTED", 3)
    monkeypatch.setattr(solutions, "MOST_EXPORTED", 3)
    command("run", *QUICK, f"replicates={before}")
    if released:
        as_release_0_1_wrote_them()
    own = [write(FOLDER / name, "mine") for name in ("mine.csv", "solutions/best/levels.csv")]
    written = command("run", *QUICK, "policy=nout", f"replicates={after}", "--json").json()["files"]
    assert sorted(map(str, FOLDER.rglob("*.csv"))) == sorted(written + own)
    assert len(written) == (2 * after if after <= 3 else 0)
    assert not any(".out" in name for name in written)


def test_a_run_from_python_leaves_no_stale_file(command):
    command("run", *QUICK)
    sweep.run(*QUICK)
    assert files() == ["levels.csv", "nodes.csv"]
    sweep.run(*QUICK, "policy=nout")
    assert files() == []


def test_an_edited_file_is_the_users(command):
    command("run", *QUICK)
    write(FOLDER / "levels.csv", "edited")
    command("run", *QUICK, "policy=nout")
    assert files() == ["levels.csv", "levels.out.csv", "nodes.csv"]
    assert (FOLDER / "levels.csv").read_text() == "edited"


def test_levels_are_rounded_up_to_five_digits(command):
    command("run", "network=n2", "algorithm.generations=20", *LOCAL)
    (exact,) = sweep.load("default")["solution"].to_pylist()
    shown = [row["level"] for row in rows(FOLDER / "levels.csv")]
    assert all(0 <= float(text) - level < 0.01 for text, level in zip(shown, exact, strict=True))
    assert max(map(len, shown)) <= 7 < max(len(str(level)) for level in exact)
