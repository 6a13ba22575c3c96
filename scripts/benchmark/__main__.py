"""Measures the speed and memory targets, each as a ratio within one run.

    python3 scripts/env.py python -m scripts.benchmark [NAME...]

Run it while nothing else does. The exit status is 1 if a target is missed.

Some parts need more than Stocksweep:

    peers, rivals, evolution, hydra_app   the package's `rivals` extra
    populations         a checkout of release 0.1.0, named by STOCKSWEEP_BASELINE
    chains, catalogue   Willems's chains and Favorita's sales, in the folder STOCKSWEEP_DATA
    bucket              minio on the PATH
    minisat             MiniSat, and R with irace
    tuning              R with irace, or else irace is left out
    functions           PyTorch, or else Optuna's Gaussian process is left out
"""

import os
import sys
from importlib import import_module

BENCHMARKS = [
    "engine",
    "populations",
    "rules",
    "peers",
    "evolution",
    "planning",
    "workers",
    "schedule",
    "rivals",
    "hydra_app",
    "startup",
    "isolation",
    "programs",
    "tracking",
    "volume",
    "bucket",
    "actors",
    "reports",
    "at_scale",
    "reading",
    "catalogue",
    "optimisers",
    "chains",
    "racing",
    "verdicts",
    "tuning",
    "functions",
    "minisat",
]


def main(names: list[str]) -> int:
    if {"-h", "--help"} & set(names):
        print(f"{__doc__}\nThe parts are: {', '.join(BENCHMARKS)}.")
        return 0
    if unknown := set(names) - set(BENCHMARKS):
        print(
            f"No benchmark {min(unknown)}. Choose from: {', '.join(BENCHMARKS)}.", file=sys.stderr
        )
        return 2
    # Before NumPy loads: a baseline pinned to one core must not run several threads on it.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    missed = False
    for name in names or BENCHMARKS:
        for figure in import_module(f"scripts.benchmark.{name}").measure():
            print(figure, flush=True)
            missed |= not figure.met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
