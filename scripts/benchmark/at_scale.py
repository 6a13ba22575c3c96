"""`sweep paper at_scale` from start to end, with tracking and the report, against its trials."""

import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator

from scripts.benchmark.campaigns import run_alone
from scripts.benchmark.measuring import Measurement, seconds
from sweep.config.scheduler import schedule_campaign

_CORES = 2


def _own_seconds() -> float:
    """The trials' processor time, scaled up from one replicate of each cell.

    Their recorded `seconds` would hide the overhead: they run on while the driver has the core.
    """
    trials = schedule_campaign(["experiment=at_scale"]).trials
    replicates = Counter(trial.cell.id for trial in trials)
    cells = {trial.cell.id: trial.cell for trial in trials}
    # The smallest networks have every setting, and warm up the compiled code.
    for cell in cells.values():
        if cell.settings["network.nodes"] == 3:
            run_alone(cell, 0)
    total = 0.0
    for cell in cells.values():
        start = time.process_time()
        run_alone(cell, 0)
        total += replicates[cell.id] * (time.process_time() - start)
    return total


def measure() -> Iterator[Measurement]:
    per_core = _own_seconds() / _CORES
    with tempfile.TemporaryDirectory() as root:
        command = [sys.executable, "-m", "sweep", "paper", "at_scale", f"root={root}"]
        command.append(f"executor.workers={_CORES}")
        wall = seconds(lambda: subprocess.run(command, check=True, capture_output=True))
    detail = f"{wall:.0f} s, against {per_core:.0f} s on each of {_CORES} cores"
    yield Measurement("at_scale, over its trials' own time", wall / per_core, detail, at_most=1.3)
    yield Measurement("at_scale, in minutes", wall / 60, "with MLflow and the report", at_most=10)
