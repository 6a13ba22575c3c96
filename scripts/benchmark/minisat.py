"""irace and we tune MiniSat from one scenario, and the winners are judged on its test instances.

Both run one trial at a time, with their defaults. We write to no MLflow, since irace has none.
"""

import re
import resource
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import stats

from scripts.benchmark.measuring import Measurement
from sweep.analysis.statistics import estimate

EXAMPLE = Path(__file__).parents[2] / "examples" / "minisat"
BUDGET, SEEDS = 400, range(1, 6)
ENTRIES = {"irace": BUDGET, "ours": BUDGET, "ours with half": BUDGET // 2}


class Contest(NamedTuple):
    conflicts: float
    runs: int
    # Processor time outside the target runner, the tool's start included.
    own_seconds: float


def prepare(folder: Path) -> None:
    """The example, with its test set kept from both tools, and a runner that notes its time."""
    shutil.copytree(EXAMPLE, folder, dirs_exist_ok=True)
    subprocess.run([sys.executable, folder / "generate.py"], check=True)
    runner = (folder / "target-runner").read_text().replace("/bin/sh", "/bin/bash")
    (folder / "timed-runner").write_text(f"{runner}times >> {shlex.quote(str(folder))}/times\n")
    (folder / "timed-runner").chmod(0o755)


def judge(folder: Path, switches: list[str]) -> float:
    calls = (
        [folder / "target-runner", "1", "1", str(seed), instance, *switches]
        for seed, instance in enumerate(sorted((folder / "test").iterdir()), 1)
    )
    return float(np.mean([float(subprocess.check_output(call)) for call in calls]))


def contest(folder: Path, name: str, seed: int) -> Contest:
    scenario = re.sub(r"(?m)^(test|max|target).*\n", "", (EXAMPLE / "scenario.txt").read_text())
    scenario += f'targetRunner = "timed-runner"\nmaxExperiments = {ENTRIES[name]}\nseed = {seed}\n'
    (folder / "scenario.txt").write_text(scenario)
    (folder / "times").write_text("")
    command = [sys.executable, "-m", "sweep", "tune", "scenario.txt", "tracking=none"]
    command += ["executor=serial", f"name={name} {seed}"]
    winner = r"as a command line:\s(.*)"
    if name == "irace":
        command = ["Rscript", "-e", "irace::irace.cmdline(c('--scenario', 'scenario.txt'))"]
        winner = r"# Best configurations as commandlines.*\n\d+ (.*)"
    before = _children_seconds()
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
    seconds = _children_seconds() - before
    times = (folder / "times").read_text()
    seconds -= sum(60 * int(m) + float(s) for m, s in re.findall(r"(\d+)m([\d.]+)s", times))
    words = re.findall(winner, done.stdout + done.stderr)[-1].split()
    switches = [word for word in words if word.startswith("-")]
    return Contest(judge(folder, switches), times.count("\n") // 2, seconds)


def _children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def compare(results: dict[str, list[Contest]]) -> Iterator[Measurement]:
    conflicts = {name: np.array([one.conflicts for one in all_]) for name, all_ in results.items()}
    own = {
        name: float(np.median([1000 * one.own_seconds / one.runs for one in all_]))
        for name, all_ in results.items()
    }
    for name, contests in results.items():
        runs = [each.runs for each in contests]
        print(f"{name}: {estimate(conflicts[name])} conflicts, {own[name]:.1f} ms, runs {runs}")
    for name in ("ours", "ours with half"):
        test = stats.ttest_ind(
            conflicts[name], conflicts["irace"], equal_var=False, alternative="greater"
        )
        detail = f"{conflicts[name].mean() / conflicts['irace'].mean():.3f} times its conflicts"
        title = f"MiniSat: p-value of {name} being behind irace"
        yield Measurement(title, test.pvalue, detail, at_least=0.05)
    ratio = own["ours"] / own["irace"]
    yield Measurement("MiniSat: our own time for each run, over irace's", ratio, "", at_most=1)


def measure() -> Iterator[Measurement]:
    if not (shutil.which("minisat") and shutil.which("Rscript")):
        print("MiniSat: skipped. Install minisat and r-cran-irace.")
        return
    with tempfile.TemporaryDirectory() as name:
        prepare(folder := Path(name))
        print(f"MiniSat's defaults: {judge(folder, []):.0f} conflicts")
        results = {name: [contest(folder, name, seed) for seed in SEEDS] for name in ENTRIES}
    yield from compare(results)
