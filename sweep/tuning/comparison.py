"""A tuning's winner against the default, in words and as a table."""

import math
from dataclasses import replace
from statistics import fmean
from typing import NamedTuple

from sweep.analysis.dataset import Dataset
from sweep.analysis.statistics import averaged, contrasts
from sweep.core.manifest import HeadToHead, TuningRecord
from sweep.reports.document import Section
from sweep.reports.table import Table
from sweep.support.wording import counted

_VERDICTS = {1: "beats", 0: "cannot be told from", -1: "is worse than"}


class _Run(NamedTuple):
    """A value is NaN if its trial failed."""

    instance: str
    replicate: int
    winner: float
    rival: float


def verdicts(data: Dataset) -> list[str]:
    """Of the confirmation and of the test, where the campaign has them."""
    found = []
    if data.manifest.tuning:
        record = TuningRecord(**data.manifest.tuning)
        comparison = record.confirmation()
        runs = _runs(data, comparison)
        if not record.is_fresh:
            where = f"On {counted(len(runs), 'instance')} of the search"
        elif len({run.instance for run in runs}) > 1:
            where = f"On {counted(len(runs), 'fresh run')}"
        else:
            where = f"On {counted(len(runs), 'fresh replicate')}"
        found.append(_verdict(data, comparison, where))
    if data.manifest.test:
        test = HeadToHead(**data.manifest.test)
        instances = counted(len({run[0] for run in test.runs}), "test instance")
        found.append(_verdict(data, test, f"On {instances}"))
    return list(dict.fromkeys(found))


def confirmation_table(data: Dataset, record: TuningRecord) -> Table:
    note = "These replicates played no part in choosing the winner."
    if not record.is_fresh:
        note = "The search has used these instances. For an unbiased test, set tune.test_instances."
    return _table("confirmation", data, record.confirmation(), note)


def test_sections(data: Dataset) -> list[Section]:
    if not data.manifest.test:
        return []
    note = "The test instances played no part in choosing the winner."
    table = _table("test_instances", data, HeadToHead(**data.manifest.test), note)
    return [Section("Test instances", [verdicts(data)[-1], table])]


def without_test(data: Dataset) -> Dataset:
    tested = HeadToHead(**data.manifest.test).cells()
    cells = [cell for cell in data.manifest.cells if cell.id not in tested]
    results = [each for cell in data.cells if cell.id not in tested for each in cell.trials()]
    return Dataset(data.name, replace(data.manifest, cells=cells, test={}), results)


def _runs(data: Dataset, comparison: HeadToHead) -> list[_Run]:
    """Those of which both trials are stored."""
    wanted, goal = comparison.cells(), data.goal
    values = {
        (cell.id, each.replicate): goal.sign * score if math.isfinite(score) else math.nan
        for cell in data.cells
        if cell.id in wanted
        for each in cell.trials()
        for score in [goal.score(each)]
    }
    return [
        _Run(label, replicate, values[winner, replicate], values[rival, replicate])
        for label, winner, rival, replicate in comparison.runs
        if {(winner, replicate), (rival, replicate)} <= values.keys()
    ]


def _verdict(data: Dataset, comparison: HeadToHead, where: str) -> str:
    if all(winner == rival for _, winner, rival, _ in comparison.runs):
        return f"No setting was found that beats {comparison.rival}."
    runs = _runs(data, comparison)
    own, theirs = sum(math.isnan(r.winner) for r in runs), sum(math.isnan(r.rival) for r in runs)
    failures = f" The winner failed in {own} of {len(runs)}, and its rival in {theirs}."
    failures = failures if own or theirs else ""
    if not (paired := [run for run in runs if not math.isnan(run.winner - run.rival)]):
        return f"{where}, the winner could not be compared with {comparison.rival}.{failures}"
    sign, difference = _difference(paired)
    winner, rival = fmean(run.winner for run in paired), fmean(run.rival for run in paired)
    if len(runs) == 1:
        sign, difference = (winner > rival) - (winner < rival), ""
    return (
        f"{where}, the winner {_VERDICTS[sign * data.goal.sign]} {comparison.rival}: its "
        f"{data.goal.metric} is {winner:z.4g} against {rival:z.4g}{difference}.{failures}"
    )


def _difference(runs: list[_Run]) -> tuple[int, str]:
    """Its sign if it is significant, and its interval in words."""
    by_instance: dict[str, list[_Run]] = {}
    for run in runs:
        by_instance.setdefault(run.instance, []).append(run)
    if len(by_instance) == 1:
        (test,) = contrasts([{run.replicate: run.winner - run.rival for run in runs}])
        return test.sign, f", a paired difference of {test.difference}"
    shares = []
    for own in by_instance.values():
        size = fmean(abs(run.winner) + abs(run.rival) for run in own) / 2 or 1.0
        shares.append({run.replicate: 100 * (run.winner - run.rival) / size for run in own})
    # The units are the instances, or the replicates if there are more of those.
    units = dict(enumerate(fmean(each.values()) for each in shares))
    if min(map(len, shares)) > len(shares):
        units = dict(averaged(shares))
    (test,) = contrasts([units])
    return (
        test.sign,
        f". With instances counted alike, they differ by {test.difference}% of their mean",
    )


def _table(name: str, data: Dataset, comparison: HeadToHead, note: str) -> Table:
    runs = _runs(data, comparison)
    first = 0 if len({run.instance for run in runs}) > 1 else 1
    header = ["instance", "replicate", "winner", "rival", "difference"]
    rows = [[*run, run.winner - run.rival][first:] for run in runs]
    title = f"The winner's {data.goal.metric} against that of {comparison.rival}"
    return Table(name, title, header[first:], rows, note)
