"""A chain's stages and arcs, in the spellings of Willems (2008) or in plain ones."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from engine.core.arrays import Floats
from engine.problems.placement.chain import MAX_STAGES, Randomness
from engine.problems.placement.stages import UNLIMITED, Stage
from sweep.problems.key_columns import key_pattern
from sweep.problems.keyed_table import KeyedTable
from sweep.problems.placement.random_times import read_randomness
from sweep.problems.placement.stage_units import take_factors
from sweep.support.wording import counted, listing
from sweep.tables.file import FileSettings
from sweep.tables.header import plain

STAGES = {
    "stage": "stagename name node",
    "cost": "stagecost unitcost addedcost",
    "time": "stagetime leadtime processingtime",
    "capacity": "maxnetreplenishmenttime maxcoverage",
    "demand_mean": "avgdemand meandemand demand",
    "demand_std": "stdevdemand stddevdemand stddemand std sigma",
    "service_level": "service",
    "max_service_time": "deadline",
    "time_std": "stdevstagetime stddevstagetime stagetimestd leadtimestd",
}
_NAMES = {"stage": key_pattern("product")}
_RULES = {
    "cost": "0 or more",
    "time": "0 or more",
    "capacity": "a whole number of periods",
    "demand_std": "0 or more",
    "service_level": "a share from 0.5 to below 1, such as 0.95 or 95%",
    "max_service_time": "a whole number of periods",
}
_NO_DEMAND = "A demand_std of 0 is read as no demand at {}. For steady demand, give a demand_mean."
_NO_DEADLINE = "A max_service_time of 0 is ignored at {}. To keep it, leave demand_std blank."
_DEADLINE_KEPT = "A max_service_time of 0 holds at {}, without demand. For none, leave it blank."
_CAPACITY_KEPT = "A capacity of 0 allows no stock at {}. For no limit, leave it blank."


def read_stages(
    file: FileSettings, in_arcs: Sequence[str], with_random_times: bool
) -> tuple[list[Stage], Randomness | None, list[str]]:
    """A stage that is named `in_arcs` is one, even if its name is "Total"."""
    table = KeyedTable(
        file, "problem", STAGES, _NAMES, nodes=in_arcs, sheet_option="chain", node_role="stage"
    )
    name, *_ = table.required("stage", "cost", "time", "demand_std")
    table.drop_totals(name, in_arcs)
    if len(table.rows) > MAX_STAGES:
        table.fault(f"over {MAX_STAGES:,} stages, the limit. Split the chain.")
    names = table.names(name)
    table.refuse_repeats(names, "this stage")
    factors = take_factors(table)
    values = table.optional_numbers([role for role in STAGES if role != "stage"])
    values["service_level"] = table.as_shares(
        table.column("service_level"), values["service_level"]
    )
    for role, factor in factors.items():
        if (factor != 1).any():
            # Rounding keeps 2 weeks from being a hair over 14 days.
            values[role] = (values[role] * factor).round(9)
    has_any_std = not np.isnan(values["demand_std"]).all()
    for note in _blank_zeros(values, names):
        table.note(note)
    for role, rule in _RULES.items():
        for index in np.flatnonzero(_faulty(role, values)):
            shown = "missing" if math.isnan(values[role][index]) else f"{values[role][index]:g}"
            table.fault(f"{names[index]}'s {role} is {shown}. Give {rule}.", table.rows[index])
    has_demand = ~np.isnan(values["demand_std"])
    if not has_any_std:
        table.fault("no stage has a demand_std, so none needs stock. Give one where demand is.")
    table.raise_faults()

    random = (
        read_randomness(table, names, values, factors.get("time")) if with_random_times else None
    )
    # A mistyped header should be seen, but Willems's files have many columns that we know to skip.
    if plain(table.header[name]) != "stagename":
        table.note_unused()
    if not random and (varied := int(np.sum(values["time_std"] > 0))):
        stages_have = counted(varied, "stage has", "stages have")
        table.note(
            f"{stages_have} a random time. Only its mean counts, without problem.random_times."
        )
    is_fixed = [not random or name not in random.times for name in names]
    if rounded := int(np.count_nonzero(values["time"][is_fixed] % 1)):
        table.note(f"{counted(rounded, 'time is', 'times are')} rounded up to whole periods.")
    defaults: dict[str, Any] = {
        "capacity": UNLIMITED,
        "demand_std": 0.0,
        "service_level": 0.95,
        "max_service_time": np.where(has_demand, 0, UNLIMITED),
    }
    blank = np.isnan(values["service_level"]) & has_demand
    if "service_level" in table.reading.roles.values():
        lines = [table.rows[row].line for row in np.flatnonzero(blank)]
        table.changed(lines, "blank service level", "taken as 95%")
    values |= {
        key: np.where(np.isnan(values[key]), by, values[key]) for key, by in defaults.items()
    }
    for role in ("time", "capacity", "max_service_time"):
        values[role] = np.ceil(values[role]).clip(max=UNLIMITED).astype(int)
    columns = {role: values[role].tolist() for role in _RULES}
    stages = [
        Stage(n, **{role: each[i] for role, each in columns.items()}) for i, n in enumerate(names)
    ]
    return stages, random, table.notes


def _blank_zeros(values: dict[str, Floats], names: list[str]) -> list[str]:
    """Blanks the zeros that a spreadsheet wrote at stages without demand, and says which."""
    no_demand = ~(values["demand_std"] > 0) & ~(values["demand_mean"] > 0)
    zero_std = no_demand & (values["demand_std"] == 0)
    # A row with a real service level was filled in by hand, so its deadline is meant.
    zero_filled = zero_std & ~(values["service_level"] > 0)
    zero_deadline = values["max_service_time"] == 0
    values["demand_std"][zero_std] = np.nan
    values["service_level"][no_demand & (values["service_level"] == 0)] = np.nan
    values["max_service_time"][zero_filled & zero_deadline] = np.nan
    remarks = {
        _NO_DEMAND: zero_std,
        _NO_DEADLINE: zero_filled & zero_deadline,
        _DEADLINE_KEPT: no_demand & ~zero_filled & zero_deadline,
        _CAPACITY_KEPT: zero_filled & (values["capacity"] == 0),
    }
    return [
        remark.format(listing([names[index] for index in np.flatnonzero(stages)]))
        for remark, stages in remarks.items()
        if stages.any()
    ]


def _faulty(role: str, values: dict[str, Floats]) -> Any:
    column = values[role]
    needed = role in ("cost", "time") or (role == "demand_std" and values["demand_mean"] > 0)
    wrong = column < 0
    if role in ("capacity", "max_service_time"):
        wrong |= column % 1 > 0
    elif role == "service_level":
        wrong |= (column < 0.5) | (column >= 1)
    return wrong | (np.isnan(column) & needed)
