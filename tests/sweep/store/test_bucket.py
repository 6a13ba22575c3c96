"""Campaigns in a real MinIO. A machine is a cache folder."""

import os
import shutil
import signal
import uuid
from datetime import UTC, datetime
from pathlib import Path

import pytest
from pyarrow import fs

import sweep
from engine.core.cache import cache_folder
from sweep.store.bucket import Bucket
from sweep.store.campaign import Store
from tests.paths import CASES
from tests.paths import ROOT as PROJECT
from tests.sweep.helpers import LOCAL, QUICK, SMALL, faulty, outcomes, start, wait_for, write
from tests.sweep.store.minio import KEY, SECRET, Minio

pytestmark = [
    pytest.mark.outside,
    pytest.mark.skipif(not shutil.which("minio"), reason="needs minio"),
]
MODEL = """
import time
from pathlib import Path
import sweep

def f(x):
    folder = sweep.current_trial().folder
    (folder / "model.gz").write_text(f"model {x}")
    (folder / ".hidden").touch()
    print("said", x)
    while x == 3 and Path("hold").exists():
        Path("held").touch()
        time.sleep(0.05)
    return {"loss": x}
"""
KEEPING = ["function=kept_in_bucket.f", "function.x=1,2,3", *LOCAL]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    minio = Minio(tmp_path_factory.mktemp("minio"))
    minio.start()
    yield minio
    minio.stop()


class Place:
    def __init__(self, server, monkeypatch):
        self._monkeypatch, self.files = monkeypatch, server.files()
        self.name = uuid.uuid4().hex
        self.files.create_dir(self.name)
        self.address = f"s3://{self.name}/x"
        self.root = f"root={self.address}"
        self.move_to("first")

    def move_to(self, machine):
        # MLflow's empty database takes seconds to make.
        Path(machine, "stocksweep").mkdir(parents=True, exist_ok=True)
        for template in cache_folder().glob("mlflow-*.db"):
            shutil.copy(template, Path(machine, "stocksweep"))
        self._monkeypatch.setenv("XDG_CACHE_HOME", str(Path(machine).absolute()))

    def stored(self, under=""):
        base = f"{self.name}/x/default/"
        found = self.files.get_file_info(fs.FileSelector(base + under, True, True))
        return sorted(info.path.removeprefix(base) for info in found if info.is_file)

    def empty(self):
        self.files.delete_dir_contents(self.name)

    def load(self):
        return sweep.load("default", self.address)


@pytest.fixture
def place(server, monkeypatch):
    for name in [name for name in os.environ if name.startswith("AWS_")]:
        monkeypatch.delenv(name)
    for name, value in (server.environment | {"STOCKSWEEP_BUCKET_WAIT": "0"}).items():
        monkeypatch.setenv(name, value)
    write("kept_in_bucket.py", MODEL)
    return Place(server, monkeypatch)


def held_run(place):
    Path("hold").touch()
    Path("held").unlink(missing_ok=True)
    process = start("run", *KEEPING, place.root)
    wait_for(lambda: Path("held").exists() and place.stored("journal"))
    wait_for(lambda: "campaign.json" in place.stored())
    return process


def test_every_command_works_on_a_machine_that_has_nothing(place, command, monkeypatch):
    ran = command("run", *SMALL, "executor=serial", "replicates=2", place.root, "--json")
    assert ran.json()["results"] == f"{place.address}/default/results.parquet"
    catalogue = PROJECT / "examples" / "catalogue"
    plan = [f"network.path={catalogue}/links.csv", f"demand.path={catalogue}/sales.csv"]
    sweep.plan(*plan, *LOCAL, place.root, "name=plan")
    assert sweep.tune(*KEEPING, "deterministic=true", place.root, "name=tuned").best == {
        "function.x": 1
    }
    monkeypatch.setattr("os.execve", lambda _, words, environment: print(words))
    for number, (words, expected) in enumerate(
        [
            (["list"], "tuned"),
            (["status", "default"], "2 finished"),
            (["export", "default"], "fitness"),
            (["logs", "tuned"], "said 2"),
            (["sync", "default"], "all 2 trials"),
            (["report", "default"], "report/index.html"),
            (["ui", "--port", "0"], "mlflow.db"),
            (["merge", f"{place.address}/tuned", "name=both"], "0 failed"),
            (["verify", "tuned"], "all are identical"),
            (["run", *QUICK, "replicates=2", "--json"], '"ran": 0'),
        ]
    ):
        place.move_to(f"machine{number}")
        ended = command(*words, place.root)
        assert not ended.status and expected in ended.out, ended.err
    assert not list(Path("machine0").rglob("artifacts")) and "report/index.html" in place.stored()
    models = {path.read_text() for path in Path("machine3").rglob("model.gz")}
    assert models == {"model 1", "model 2", "model 3"}
    assert command("export", "default", place.root, "--output", "s3://b/x.csv").status == 2
    for name in ("plan", "tuned", "both"):
        assert place.files.get_file_info(f"{place.name}/x/{name}/results.parquet").is_file
    for path in filter(Path.is_file, Path("first").rglob("*")):
        assert SECRET.encode() not in path.read_bytes() and KEY.encode() not in path.read_bytes()


def test_a_kept_program_runs_on_another_machine(place):
    Path(write("solve", "#!/bin/sh\necho $1")).chmod(0o755)
    sweep.run("program=./solve {x}", "program.x=7", *LOCAL, place.root)
    Path("solve").unlink()
    place.move_to("second")
    store = Store(place.address, "default")
    store.fetch_files()
    assert sweep.run(store.folder / "campaign.yaml")["fitness"].to_pylist() == [7]


def test_a_tuning_is_not_paid_for_twice_elsewhere(place, command):
    write("bowl.py", "def f(x):\n    return {'loss': (x - 2) ** 2}\n")
    words = ["tune", "function=bowl.f", "function.x=interval(0,9)", "tune.budget=20", *LOCAL]
    assert command(*words, place.root).status == 0
    trials = sorted(place.load()["trial"].to_pylist())
    place.move_to("second")
    assert "of which 0 ran now" in command(*words, place.root).err
    assert sorted(place.load()["trial"].to_pylist()) == trials

    sweep.merge(f"{place.address}/default", name="default", root="copy")
    assert "function.x" in Path("copy/default/winner.yaml").read_text()
    assert "of which 0 ran now" in command(*words, "root=copy").err


def test_a_folder_of_format_1_is_converted_once(place):
    released = CASES / "release2" / "campaigns" / "race"
    for path in [released / "results.parquet", *released.glob("journal/*")]:
        with place.files.open_output_stream(
            f"{place.name}/x/default/{path.relative_to(released)}"
        ) as target:
            target.write(path.read_bytes())
    earlier, journals = outcomes(place.load()), []
    for _ in range(2):
        sweep.run(*KEEPING, place.root)
        journals.append(place.stored("journal"))
    assert journals[0] == journals[1] and "journal/00000001.parquet" not in journals[0]
    place.move_to("second")
    place.files.delete_file(f"{place.name}/x/default/results.parquet")
    later = outcomes(place.load())
    assert len(later) == len(earlier) + 3 > 3
    assert all(row.items() <= later[trial].items() for trial, row in earlier.items())


def test_a_long_search_outlives_its_machine(place, command):
    words = [*faulty("slow"), "algorithm.generations=5000", *LOCAL]
    process = start("run", *words, place.root)
    wait_for(lambda: place.stored("checkpoints"))
    process.kill()
    process.communicate()
    killed_at = datetime.now(UTC)
    Path("armed").unlink()
    shutil.rmtree("first")
    place.move_to("second")
    assert command("run", *words, place.root, "--json").json()["ran"] == 1
    assert not place.stored("checkpoints")
    assert place.load()["started"][0].as_py() < killed_at
    assert outcomes(place.load()) == outcomes(sweep.run(*words))


def test_files_go_before_rows_and_nothing_forgotten_comes_back(place, command, monkeypatch):
    sent, put = [], Bucket.put
    monkeypatch.setattr(Bucket, "put", lambda *given: (put(*given), sent.append(given[1])))
    sweep.run(*KEEPING, "function.x=1", place.root)
    areas = [name.split("/")[1] for name in sent]
    assert [area for area in areas if area in ("artifacts", "journal")] == [
        *["artifacts"] * 2,
        "journal",
    ]
    sweep.run(*KEEPING, place.root)
    # A cleaned cache deletes nothing in the bucket.
    shutil.rmtree(Store(place.address, "default").folder)
    assert sweep.run(*KEEPING, place.root).num_rows == 3 and len(place.stored("artifacts")) == 6

    place.move_to("second")
    assert command("forget", "default", "function.x=2", "--yes", place.root).status == 0
    place.move_to("first")
    assert sorted(place.load()["loss"].to_pylist()) == [1, 3]
    assert len(place.stored("artifacts")) == 4
    place.move_to("second")
    assert command("forget", "default", "--yes", place.root).status == 0
    place.move_to("first")
    assert command("status", "default", place.root).status == 2 and not place.stored()
    assert command("run", *KEEPING, place.root, "--json").json()["ran"] == 3


def test_an_outage_delays_results_and_is_never_a_success(place, server, command):
    process = held_run(place)
    server.stop()
    try:
        Path("hold").unlink()
        error = process.communicate()[1]
        assert process.returncode == 1 and f"sweep sync default {place.root}" in error
        assert command("status", "default", place.root).status == 2
    finally:
        server.start()
    assert command("list", place.root).status == 0
    place.move_to("second")
    assert place.load().num_rows == 3 and len(place.stored("artifacts")) == 6


def test_sigterm_uploads_and_an_emptied_bucket_is_no_success(place, command):
    process = held_run(place)
    place.empty()
    Store(place.address, "default").fetch_files()
    assert command("status", "default", place.root).status == 2
    Path("hold").unlink()
    assert "the bucket was emptied" in process.communicate()[1] and process.returncode == 1
    place.empty()
    process = held_run(place)
    process.send_signal(signal.SIGTERM)
    Path("hold").unlink()
    process.communicate()
    place.move_to("second")
    assert process.returncode == 130 and place.load().num_rows == 3


def test_shards_on_one_prefix_lose_nothing(place):
    words = [*KEEPING, "function.x=range(30)", place.root]
    machines = [str(Path(name).absolute()) for name in ("one", "one", "two")]
    shards = [
        start("run", *words, f"shard={number}/3", XDG_CACHE_HOME=machine)
        for number, machine in enumerate(machines, 1)
    ]
    errors = [shard.communicate()[1] for shard in shards]
    assert [shard.returncode for shard in shards] == [0] * 3, errors
    assert sorted(place.load()["loss"].to_pylist()) == list(range(30))


def test_a_bucket_that_cannot_be_used_is_refused_before_any_work(
    place, server, command, monkeypatch
):
    sweep.run(*QUICK, place.root)
    ended = command("run", *KEEPING, "root=s3://no-such-bucket/x")
    assert ended.status == 2 and "has no bucket 'no-such-bucket'" in ended.err
    stored, read_only = place.stored(), server.read_only_keys()
    for keys in ({"AWS_SECRET_ACCESS_KEY": "hunter22"}, read_only):
        for name, value in keys.items():
            monkeypatch.setenv(name, value)
        ended = command("run", *KEEPING, place.root)
        assert ended.status == 2 and "refused the keys" in ended.err
        assert not any(value in ended.err for value in keys.values())
    assert "the report is local" in command("report", "default", place.root).err
    assert place.load().num_rows == 1 and place.stored() == stored
    assert not list(Path("first").rglob("artifacts"))
