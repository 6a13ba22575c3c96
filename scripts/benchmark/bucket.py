"""What it costs to keep a campaign in a bucket: a real MinIO, which must be on the PATH."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from unittest.mock import patch

from scripts.benchmark.measuring import Measurement, race
from tests.sweep.store.minio import Minio

SMALL = ["network.nodes=3", "algorithm.generations=20", "holdout=1"]


def measure(trials: int = 4000, rounds: int = 3) -> Iterator[Measurement]:
    if not shutil.which("minio"):
        print("The bucket is not measured: there is no minio on the PATH.", file=sys.stderr)
        return
    names = (f"name=n{number}" for number in count())

    def run(root: str) -> None:
        words = ["run", *SMALL, f"replicates={trials}", f"root={root}", next(names)]
        subprocess.run([sys.executable, "-m", "sweep", *words], check=True, capture_output=True)

    with tempfile.TemporaryDirectory() as folder:
        server = Minio(Path(folder))
        with patch.dict(os.environ, server.environment, XDG_CACHE_HOME=folder):
            server.start()
            try:
                server.files().create_dir("results")
                local, bucket = race(
                    lambda: run(f"{folder}/local"), lambda: run("s3://results/x"), rounds=rounds
                )
            finally:
                server.stop()
    name = f"Time of {trials:,} small trials in a bucket, times that in a folder"
    yield Measurement(name, bucket / local, f"{bucket:.1f} s against {local:.1f} s", at_most=1.2)
