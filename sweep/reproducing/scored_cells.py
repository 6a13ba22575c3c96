"""From a stored search and some overrides to the trial that scores its solution."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain

from engine.core.streams import Streams
from engine.problems.inventory.network import Network
from sweep.config.grid import GivenValue, Point
from sweep.core.keys import is_path
from sweep.core.result import Result
from sweep.core.trial import Cell, Scalar, Trial, describe
from sweep.problems.inventory.scoring import (
    SAMPLE_KEYS,
    SOURCE,
    ScoringTask,
    conditions_of,
    source_settings,
)
from sweep.problems.inventory.settings import InventorySettings
from sweep.reproducing.rebuilding import Rebuilder
from sweep.support.errors import InputError
from sweep.support.files import digest
from sweep.tasks.search import SearchTask

NOMINAL = "nominal"


def inventory_of(cell: Cell) -> InventorySettings:
    if not (isinstance(cell.task, SearchTask) and isinstance(cell.task.problem, InventorySettings)):
        raise InputError("sweep simulate scores inventory levels. Leave out problem=.")
    return cell.task.problem


def network_of(cell: Cell, replicate: int) -> Network:
    return inventory_of(cell).network_of(Streams(cell.seed, replicate))


def layout(network: Network) -> list[tuple[str, str, float, int]]:
    """Equal for networks with the same nodes and links, in whatever order."""
    return sorted((*link[:2], round(link.fraction, 9), link.lead_time) for link in network.links())


def under(conditions: Point, source: Result, scenarios: int, rebuilder: Rebuilder) -> Cell:
    """The source's own cell, with these overrides and the traces on which it is to be scored."""
    sample = {"scenarios": GivenValue(scenarios), "holdout": GivenValue(0)}
    # Another history would set another horizon, and costs are totals over that.
    kept = {"horizon": GivenValue(source.settings["horizon"])}
    return rebuilder.varied(source, kept | conditions | sample)


def scoring_cell(varied: Cell, source: Result, point: Point, overridden: Sequence[str]) -> Cell:
    """The source's id stands for its solution, since it hashes all that decides that."""
    stored = source.settings
    # The files were read from copies, whose paths mean nothing afterwards.
    named = stored | {key: given.value for key, given in point.items()}
    paths = {key: value for key, value in named.items() if is_path(key)}
    settings = {key: paths.get(key, value) for key, value in varied.settings.items()}
    gone = (key for key in stored if key not in settings)
    given = (key for key in overridden if key in settings)
    settings |= {SOURCE + key: stored.get(key) for key in chain(given, gone, SAMPLE_KEYS)}
    return replace(
        varied,
        id=digest(f"scores/{source.cell}/{varied.problem_id}"),
        problem_id=digest(f"scores/{varied.problem_id}"),
        label=f"{source.label} under {_condition(settings)}",
        settings=settings,
    )


def scoring_trial(cell: Cell, source: Result) -> Trial:
    texts = {
        "condition": _condition(cell.settings),
        "source_trial": source.trial,
        "source_cell": source.cell,
    }
    task = ScoringTask(inventory_of(cell), tuple(source.solution), texts)
    return Trial(replace(cell, task=task), source.replicate, source.run)


def rebuilt_scoring(row: Result, rebuilder: Rebuilder) -> Trial:
    """The trial of a stored row of scores. It needs nothing of the campaign that was scored."""
    source = replace(
        row,
        trial=row.texts["source_trial"],
        cell=row.texts["source_cell"],
        settings=source_settings(row.settings),
    )
    rebuilder.trial(source)
    own = {key: GivenValue(value) for key, value in conditions_of(row.settings).items()}
    errors = []
    for conditions in chain(rebuilder.overrides(own.keys(), row.settings), [own]):
        try:
            varied = under(conditions, source, row.settings["scenarios"], rebuilder)
        except InputError as error:
            errors.append(error)
            continue
        if (cell := scoring_cell(varied, source, conditions, [])).id == row.cell:
            return scoring_trial(replace(cell, label=row.label, settings=row.settings), source)
    raise errors[0] if errors else InputError("its conditions now give another id.")


def _condition(settings: Mapping[str, Scalar]) -> str:
    conditions = conditions_of(settings)
    return describe(conditions, conditions) or NOMINAL
