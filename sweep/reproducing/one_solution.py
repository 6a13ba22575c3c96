"""The instance on which a file of levels is scored: the one that it was found on, if any."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Floats
from engine.problems.inventory.delivery import HistoryProblem
from engine.problems.inventory.problem import InventoryProblem
from sweep.campaigns.filters import same_value
from sweep.config.grid import GivenValue, Point
from sweep.config.scheduler import schedule_campaign
from sweep.core.keys import METHODS
from sweep.core.trial import Cell, Trial, show
from sweep.problems.inventory.levels_table import levels_table, read_levels
from sweep.reproducing.file_keys import check_instance_keys, check_other_keys, instance_point
from sweep.reproducing.origins import Origin, is_rounded, origins_by_place, origins_by_value
from sweep.reproducing.rebuilding import Rebuilder, rebuilding
from sweep.reproducing.scored_cells import inventory_of, layout, network_of
from sweep.reproducing.verifying import announce_code
from sweep.store.bucket_roots import shown
from sweep.support.errors import InputError
from sweep.support.log import log, log_notes
from sweep.support.wording import listing
from sweep.tables.file import FileSettings

# Without a hold-out, a history is not split, and its first scenario is itself.
_REPLAY = {"scenarios": 1, "holdout": 0}


class Asked(NamedTuple):
    file: FileSettings
    # Those that describe the instance: a campaign file, if any, and overrides.
    words: Sequence[str]
    replicate: int | None
    # Where the campaign of a copied file is sought.
    root: str | None


@contextmanager
def instance_and_levels(asked: Asked) -> Iterator[tuple[InventoryProblem, Floats]]:
    """Use them within the block, which keeps a campaign's stored code loaded."""
    point = instance_point(asked.words)
    table = levels_table(asked.file)
    numbers = table.numbers(table.required("level")[0])[:, 0].tolist()
    origin = _origin(asked, point, numbers)
    check_other_keys(asked.words, origin)
    if not origin:
        problem = _described(asked, numbers).build()
        yield problem, read_levels(asked.file, problem.network.nodes)
        return
    with rebuilding(origin.store) as rebuilder:
        if code := rebuilder.code([origin.row]):
            announce_code(code, rebuilder.recipes, origin.store)
        problem = _found_on(origin, asked, point, rebuilder) or _described(asked, numbers).build()
        levels = read_levels(asked.file, problem.network.nodes)
        is_as_stored = not point and is_rounded(levels.tolist(), origin.row.solution)
        yield problem, np.array(origin.row.solution) if is_as_stored else levels


def _found_on(
    origin: Origin, asked: Asked, point: Point, rebuilder: Rebuilder
) -> InventoryProblem | None:
    """None if it cannot be rebuilt, and the words say all that is needed."""
    try:
        own = rebuilder.trial(origin.row).cell
    except InputError as error:
        if _names_fixed_network(asked.words, point):
            return None
        raise InputError(f"the instance of {origin} cannot be rebuilt: {error}") from None
    is_replay = "demand.path" in point or ("demand" in point and point["demand"].value == "history")
    replay = {key: GivenValue(value) for key, value in _REPLAY.items() if is_replay}
    replicate = origin.row.replicate if asked.replicate is None else asked.replicate
    trial = Trial(rebuilder.varied(origin.row, replay | point), replicate)
    _check_against(origin, own, trial, asked)
    log.info(f"These levels were found by {origin}, and are scored on its instance.")
    problem: InventoryProblem = trial.build()
    # Such levels were fitted on the whole history. The backtest was of others.
    return problem.whole if isinstance(problem, HistoryProblem) and not is_replay else problem


def _origin(asked: Asked, point: Point, numbers: list[float]) -> Origin | None:
    found = origins_by_place(Path(asked.file.path).expanduser(), numbers)
    # Round levels on a network that the keys name may equal some solution by chance.
    is_telling = any(map(_has_five_digits, numbers))
    if not found and (is_telling or not _names_fixed_network(asked.words, point)):
        found = origins_by_value(asked.root or "sweeps", numbers)
        if asked.root and not found:
            log.warning(f"root has no effect: no campaign under {asked.root} has these levels.")
    elif asked.root and not (found and found[0].store.root == Path(asked.root).resolve()):
        log.warning("root has no effect: no campaign is sought for this file.")
    fitting = [
        origin
        for origin in found
        if asked.replicate in (None, origin.row.replicate)
        and all(same_value(k, origin.row.settings.get(k), point[k].value) for k in point)
    ]
    found = fitting or found
    if len({_instance(origin) for origin in found}) > 1:
        places = listing([f"{shown(each.store.folder)} ({each.row.name})" for each in found], 3)
        raise InputError(
            f"these levels were found on several instances: {places}. Score the file in its "
            "campaign's folder, or add the keys and the replicate=N that tell those apart."
        )
    return found[0] if found else None


def _instance(origin: Origin) -> str:
    searching = (*METHODS, "islands")
    settings = origin.row.settings.items()
    own = sorted(
        (key, show(value)) for key, value in settings if key.split(".")[0] not in searching
    )
    return repr((origin.row.replicate, own))


def _names_fixed_network(words: Sequence[str], point: Point) -> bool:
    """Whether the words alone describe an instance, with the same network in every replicate."""
    with suppress(InputError):
        return "network" in point and not _is_drawn(_scheduled(words)[0])
    return False


def _is_drawn(cell: Cell) -> bool:
    first, *others = (layout(network_of(cell, replicate)) for replicate in range(3))
    return any(other != first for other in others)


def _scheduled(words: Sequence[str]) -> tuple[Cell, list[str]]:
    schedule = schedule_campaign(words, [f"{key}={value}" for key, value in _REPLAY.items()])
    cell = schedule.trials[0].cell
    if any(other.cell.problem_id != cell.problem_id for other in schedule.trials):
        raise InputError(
            f"sweep simulate scores one instance. Give one value to {schedule.axes[0]}."
        )
    return cell, schedule.notes


def _described(asked: Asked, numbers: list[float]) -> Trial:
    """For levels that no stored trial is known to have found."""
    cell, notes = _scheduled(asked.words)
    inventory_of(cell)
    if asked.replicate is None and _is_drawn(cell):
        if any(map(_has_five_digits, numbers)):
            raise InputError(
                f"{asked.file.path} has the digits of a search's solution, and each replicate has "
                "another network. Name the folder that holds its campaign with root=DIR, or its "
                "instance with the keys of its search and replicate=N."
            )
        log.warning(
            f"Each replicate has another network. This is that of seed={cell.seed} replicate=0."
        )
    log_notes(notes)
    return Trial(cell, asked.replicate or 0)


def _has_five_digits(level: float) -> bool:
    return level % 1 > 0 and float(f"{level:.5g}") == level != float(f"{level:.4g}")


def _check_against(origin: Origin, own: Cell, trial: Trial, asked: Asked) -> None:
    """A fixed network may be swapped for another, as by someone who has edited its table."""
    check_instance_keys(trial.cell, asked.words)
    found_on = network_of(own, origin.row.replicate)
    is_other = layout(found_on) != layout(network_of(trial.cell, trial.replicate))
    if is_other and (_is_drawn(own) or _is_drawn(trial.cell)):
        raise InputError(
            f"these levels were found by {origin}, and your keys describe another network. "
            "Leave out seed, replicate and the keys that change its nodes or links."
        )
