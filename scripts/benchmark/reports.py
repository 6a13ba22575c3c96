"""The time and memory of a report on very many trials."""

import tempfile
from collections.abc import Iterator
from dataclasses import replace

import sweep
from scripts.benchmark.campaigns import paper_trial
from scripts.benchmark.measuring import Measurement
from scripts.benchmark.volume import Usage, command
from sweep.config.scheduler import schedule_campaign
from sweep.store.campaign import Store

REAL_TRIALS, ROWS_AT_ONCE = 100, 2000
SETTINGS = ["algorithm.mutation_rate=0.05,0.1,0.15,0.2,0.25", "algorithm.selection=tournament,sus"]


def report(trials: int, replicates: int) -> Usage:
    """On a store whose rows are copies of a hundred real results."""
    with tempfile.TemporaryDirectory() as root:
        words = [*paper_trial(1500), f"root={root}", "executor=serial", "tracking=none"]
        sweep.run(*words, f"replicates={REAL_TRIALS}", "name=real")
        real = list(Store(root, "real").snapshot().results())
        seeds = trials // replicates // 10
        schedule = schedule_campaign(
            [*words, *SETTINGS, f"seed=range({seeds})", f"replicates={replicates}"]
        )
        store = Store.of(schedule)
        with store.lock():
            schedule.manifest().write(store.manifest_path)
            for start in range(0, trials, ROWS_AT_ONCE):
                rows = []
                for trial in schedule.trials[start : start + ROWS_AT_ONCE]:
                    cell = trial.cell
                    copied = real[int(trial.id, 16) % REAL_TRIALS]
                    row = replace(copied, trial=trial.id, replicate=trial.replicate)
                    rows.append(
                        replace(row, cell=cell.id, label=cell.label, settings=cell.settings)
                    )
                store.append(rows)
            store.compact()
        return command(root, "report", "default")


def measure() -> Iterator[Measurement]:
    for name, replicates in ("many replicates", 1000), ("many cells", 10):
        few, many = report(10_000, replicates), report(100_000, replicates)
        detail = f"{many.cpu:.0f} s against {few.cpu:.0f} s of processor time"
        ratio = many.cpu / few.cpu
        yield Measurement(f"Report of 100,000, times 10,000, {name}", ratio, detail, at_most=12)
        yield Measurement(f"Its memory, {name}, GB", many.peak_bytes / 1e9, "", at_most=1)
