"""The random times of a table of stages: as points, or by their standard deviation."""

import re

import numpy as np

from engine.core.arrays import Floats
from engine.problems.placement.chain import Randomness
from engine.problems.placement.random_times import RandomTime
from sweep.tables.table import InputTable

# StageTime_1_v and StageTime_1_p, or stageTime_1 and stageTime_%_1.
_POINT = re.compile(r"(?:stage)?time_?(%_?)?(\d+)(?:_?([vp]))?", re.IGNORECASE)
_CHANCE_TOLERANCE = 0.02


def read_randomness(
    table: InputTable, names: list[str], values: dict[str, Floats], periods_in_unit: Floats | None
) -> Randomness:
    times, chances = _points(table)
    if periods_in_unit is not None:
        times = times * periods_in_unit[:, np.newaxis]
    random = {}
    for row, name in enumerate(names):
        mean, deviation = float(values["time"][row]), float(values["time_std"][row])
        given = chances[row] > 0
        total = chances[row, given].sum()
        is_whole = min(abs(total - 1), abs(total / 100 - 1)) <= _CHANCE_TOLERANCE
        if deviation < 0 or (given.any() and not (is_whole and (times[row, given] >= 0).all())):
            complaint = "Give times and a deviation of 0 or more, and chances that add up to 1."
            table.fault(f"{name}'s random time makes no sense. {complaint}", table.rows[row])
        elif len(set(times[row, given])) > 1:
            points = zip(
                times[row, given].tolist(), (chances[row, given] / total).tolist(), strict=True
            )
            random[name] = RandomTime(mean, 0.0, tuple(points))
        elif deviation > 0:
            random[name] = RandomTime(mean, deviation)
    means = values["demand_mean"]
    for index in np.flatnonzero((values["demand_std"] > 0) & ~(means >= 0)) if random else ():
        table.fault(
            f"{names[index]} needs a demand_mean for random times. Give one.", table.rows[index]
        )
    table.raise_faults()
    if not random:
        table.warn("no stage has a random time, so problem.random_times changes nothing.")
    return Randomness(random, {names[row]: float(means[row]) for row in np.flatnonzero(means > 0)})


def _points(table: InputTable) -> tuple[Floats, Floats]:
    """Stages × points: the times, and their chances."""
    columns: dict[bool, dict[str, int]] = {False: {}, True: {}}
    for place, header in enumerate(table.header):
        if found := _POINT.fullmatch(header):
            is_chance = bool(found[1]) or (found[3] or "").lower() == "p"
            columns[is_chance][found[2]] = place
            table.reading.roles[place] = "chance" if is_chance else "time"
    numbers = [number for number in columns[False] if number in columns[True]]
    times, chances = (table.numbers(*(columns[kind][n] for n in numbers)) for kind in (False, True))
    return times, chances
