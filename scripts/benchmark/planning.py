"""Planning a grid against composing each trial with Hydra."""

from collections.abc import Iterator

import hydra

from scripts.benchmark.measuring import Measurement, one_core, seconds
from sweep.config import groups
from sweep.config.scheduler import schedule_campaign

# Every trial is a cell of its own: replicates would cost nothing to plan.
GRID = [
    "network.nodes=range(3,28)",
    "demand=gamma,poisson",
    "algorithm.population=range(10,110,10)",
    "algorithm.selection=tournament,roulette,sus,rank",
    "objective.phi=1,5,20,50,100",
]
SAMPLE = 50


def measure() -> Iterator[Measurement]:
    def compose_sample() -> None:
        with hydra.initialize_config_dir(str(groups.CONF), version_base="1.3"):
            for nodes in range(SAMPLE):
                hydra.compose("config", ["demand=poisson", f"+network.nodes={nodes}"])

    trials = len(schedule_campaign(GRID).trials)
    groups.compose.cache_clear()
    with one_core():
        ours = seconds(lambda: [trial.id for trial in schedule_campaign(GRID).trials])
        theirs = seconds(compose_sample) / SAMPLE * trials
    detail = f"{trials:,} trials in {ours:.2f} s against {theirs:.0f} s, scaled from {SAMPLE}"
    yield Measurement("Planning, share of Hydra's time", ours / theirs, detail, at_most=1 / 20)
