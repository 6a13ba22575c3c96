import math
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import sweep
from sweep.core.manifest import Manifest
from sweep.core.result import Result
from sweep.store.campaign import Store
from tests.paths import CASES
from tests.sweep.helpers import QUICK, write

TRIAL, PAUSED = "a" * 16, "b" * 16
RESULT = Result(TRIAL, "cell", "x=1", 0, {"x": 1}, "finished", 1000, {"fitness": 1.0})


def contents(folder):
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in files}


def campaign(name, result=RESULT, **files):
    store = Store("theirs", name)
    with store.lock():
        store.append([result])
    for part, text in files.items():
        write(store.folder / part, text)
    return str(store.folder)


def test_two_halves_become_one_campaign_and_again_changes_nothing(command):
    sweep.run(*QUICK, "policy=out", "network.nodes=3,4", "root=a")
    sweep.run(*QUICK, "policy=nout", "replicates=3", "shard=1/2", "root=b")
    theirs = Store("b", "default")
    replace(theirs.manifest(), tracking_uri="sqlite:///theirs.db").write(theirs.manifest_path)
    sources = contents("a") | contents("b")
    words = ["merge", "b/default", "a/default/", "name=both", "--json"]
    counts = {"finished": 4, "failed": 0, "missing": 1, "superseded": 0}
    assert command(*words).json() == {"name": "both", "added": 4, "conflicts": [], **counts}
    rows = [row for root in "ba" for row in sweep.load("default", root).to_pylist()]
    assert sweep.load("both").to_pylist() == rows
    manifest = Manifest.read(Path("sweeps/both/campaign.json"))
    assert "network.nodes" in manifest.axes and manifest.tracking_uri is None
    merged = contents("sweeps")
    assert command(*words).json()["added"] == 0
    assert contents("sweeps") == merged and contents("a") | contents("b") == sources

    assert sweep.merge("a/default", "b/default", name="default", root="a").added == 2
    again = command("run", *QUICK, "policy=nout", "replicates=3", "root=a", "--json")
    assert again.json()["ran"] == 1
    command("forget", "both", "policy=out", "--yes")
    assert command(*words).json()["finished"] == 5


def test_campaigns_of_format_1_are_taken_whole():
    folders = [CASES / "format1", CASES / "release2/campaigns/own"]
    copies = [shutil.copytree(folder, Path("old", folder.name)) for folder in folders]
    before = contents("old")
    assert not sweep.merge(*copies, name="both").conflicts and contents("old") == before
    old = [each for folder in copies for each in Store("old", folder.name).snapshot().results()]
    assert list(Store("sweeps", "both").snapshot().results()) == old


def test_results_that_differ_are_named_and_the_first_is_kept(command):
    metrics = {"fitness": 1.0, "gap": math.nan, "seconds": 1.0, "cpu_seconds": 1.0}
    first = replace(RESULT, metrics=metrics, tags={"host": "here"})
    later = metrics | {"seconds": 2.0, "cpu_seconds": 2.0, "added": 0.0}
    same = replace(first, started=5000, version="9", metrics=later, tags={"host": "there"})
    other = replace(same, metrics=same.metrics | {"fitness": math.nextafter(1, 2)})
    folders = [campaign("first", first), campaign("same", same), campaign("other", other)]
    assert command("merge", *folders[:2], "name=both").status == 0
    for _ in range(2):
        ended = command("merge", *folders, "name=both")
        assert ended.status == 1 and "theirs/same" not in ended.out
        assert f"{TRIAL} ({first.name}): theirs/other differs from sweeps/both in fitness\n" in (
            ended.out
        )
    assert sweep.load("both")["fitness"].to_pylist() == [1.0]


def test_files_follow_the_row_that_counts_and_no_link_is_followed(command):
    old = {f"artifacts/{TRIAL}/old": "old", f"logs/{TRIAL}.log": "failed"}
    new = {f"artifacts/{TRIAL}/in/model": "new", f"logs/{TRIAL}.log": "finished"}
    new |= {f"checkpoints/{PAUSED}": "no pickle", "recipes/tree/code.py": "raise SystemExit"}
    failed = campaign("failed", replace(RESULT, status="failed", started=9000), **old)
    finished = campaign("finished", **new, **{f"checkpoints/{TRIAL}": "spent"})
    secret = Path(write("private/secret", "secret")).absolute()
    Path(finished, "artifacts", TRIAL, "link").symlink_to(secret)
    Path(finished, "recipes", "folder").symlink_to(secret.parent)
    for name, order in (("one", [failed, finished]), ("two", [finished, failed])):
        ended = command("merge", *order, f"name={name}")
        assert ended.status == 0 and ended.err.count("was left out") == 2
        folder = Path("sweeps", name)
        found = {
            str(path.relative_to(folder)): text for path, (text, _) in contents(folder).items()
        }
        kept = {
            part: text.decode()
            for part, text in found.items()
            if "/" in part and "journal" not in part
        }
        assert kept == new and sweep.load(name)["status"].to_pylist() == ["finished"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["theirs/one"], "name=NAME"),
        (["name=both"], "name the folders"),
        (["theirs/one", "name=../up"], "without slashes"),
        (["theirs/one", "nme=both"], "means nothing"),
        (["theirs/one", "absent", "name=both"], "absent is no campaign"),
        (["theirs/one/journal", "name=both"], "has no campaign.json"),
        (["theirs", "name=both"], "theirs/one"),
        (["theirs/one", "name=both", "root=theirs/one"], "lies inside"),
        (["theirs/one", "theirs/linked", "name=both"], "is a link"),
        (["theirs/one", "theirs/later", "name=both"], "Upgrade"),
    ],
)
def test_bad_words_write_nothing(command, words, message):
    one = Path(campaign("one"))
    write("theirs/later/campaign.json", '{"format": 3}')
    Path("theirs/linked").mkdir()
    Path("theirs/linked/journal").symlink_to(one.absolute() / "journal")
    before = contents(".")
    ended = command("merge", *words)
    assert ended.status == 2 and message in ended.err and contents(".") == before
