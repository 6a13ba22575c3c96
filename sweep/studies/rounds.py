"""Spends further replicates on the claims that are still in doubt.

Each round follows from the results of those before it, so a campaign that is run again takes the
same rounds, and finds the trials of the finished ones stored.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from sweep.analysis.dataset import Dataset
from sweep.campaigns.datasets import load_dataset
from sweep.campaigns.session import Session
from sweep.core.schedule import Schedule
from sweep.core.trial import Trial
from sweep.store.campaign import Store
from sweep.studies.index import STUDIES
from sweep.studies.verdict import Judgement
from sweep.support.log import log

# One comparison can refute a claim, so the least favourable few go first.
_COMPARISONS_AT_ONCE = 4
_GROWTH = 1.5


def run_studies(
    session: Session, schedules: Sequence[Schedule], add_replicates: bool, cap: int | None = None
) -> list[Dataset]:
    """Run the schedules, and then the rounds. Without a `cap`, each study has its own."""
    datasets = {}
    waiting = [
        replace(each, in_rounds=add_replicates and _has_room(each, cap)) for each in schedules
    ]
    announced = ""
    while waiting:
        session.run(waiting)
        extended = []
        for schedule in waiting:
            data = datasets[schedule.location.name] = load_dataset(
                Store.of(schedule), schedule.manifest()
            )
            if schedule.in_rounds and not session.has_stopped:
                larger = _next_round(schedule, data, cap)
                if len(larger.trials) > len(schedule.trials):
                    extended.append(larger)
        names = ", ".join(str(schedule.experiment) for schedule in extended)
        if names and names != announced:
            log.info(f"Adding replicates to the undecided claims of {names}.")
            announced = names
        waiting = extended
    return list(datasets.values())


def replicates_wanted(
    judgements: Sequence[Judgement], scheduled: Mapping[str, int], cap: int
) -> dict[str, int]:
    """The next round's replicates, by cell."""
    wanted = dict(scheduled)
    for judgement in judgements:
        if judgement.verdict != "inconclusive":
            continue
        taken = 0
        for evidence in judgement.with_status("open"):
            cells = [cell.id for cell in evidence.comparison.cells or [] if cell.id in scheduled]
            count = min((scheduled[cell] for cell in cells), default=cap)
            if count < cap and taken < _COMPARISONS_AT_ONCE:
                taken += 1
                for cell in cells:
                    wanted[cell] = max(wanted[cell], min(math.ceil(_GROWTH * count), cap))
    return wanted


def _has_room(schedule: Schedule, cap: int | None) -> bool:
    """A cap that the first round already reaches fixes the number of replicates."""
    most = cap or STUDIES[str(schedule.experiment)].most_replicates
    return max((trial.replicate + 1 for trial in schedule.trials), default=most) < most


def _next_round(schedule: Schedule, data: Dataset, cap: int | None) -> Schedule:
    study = STUDIES[str(schedule.experiment)]
    scheduled = Counter(trial.cell.id for trial in schedule.trials if not trial.run)
    wanted = replicates_wanted(study.judge(data), scheduled, cap or study.most_replicates)
    runs = Counter(trial.cell for trial in schedule.trials if not trial.replicate)
    trials = [
        Trial(cell, replicate, run)
        for cell, count in runs.items()
        for replicate in range(wanted[cell.id])
        for run in range(count)
    ]
    return replace(schedule, trials=trials)
