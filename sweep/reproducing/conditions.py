"""The overrides under which stored solutions are scored, and those that are refused."""

import os
from collections.abc import Collection, Sequence
from typing import NamedTuple

from sweep.config.grid import Grid, Point
from sweep.config.keys import all_keys, stray_key
from sweep.config.labels import LABELS
from sweep.config.request import Argument, read_request
from sweep.config.rule_text import is_rule
from sweep.config.scheduler import schedule_campaigns
from sweep.config.sections import SectionCache, with_whole_lists
from sweep.config.values import MAX_CELLS
from sweep.core.keys import OWN_TASKS
from sweep.core.schedule import Schedule
from sweep.core.trial import Cell
from sweep.core.values import Interval
from sweep.support.errors import InputError

DEFAULT_SCENARIOS = 100
_OF_THE_CAMPAIGN = ("root", "name", "shard", "executor", "tracking")
_REASONS = {
    ("experiment",): "it describes searches, and none is repeated. Name the conditions yourself",
    ("algorithm", "islands", "tune", "objective", "samples", "skip_invalid", "deterministic"): (
        "it concerns the search, and none is repeated. Leave it out, or give it to sweep run"
    ),
    ("seed", "replicates", "replicate", "runs"): (
        "every solution keeps its own seed, replicate and run, and so its network. Leave it out"
    ),
    ("problem", "instances", "instance_keys", "parse", *OWN_TASKS): (
        "every solution keeps its own problem. Leave it out"
    ),
    ("holdout",): "all of the demand is fresh. Set the number of its traces with scenarios=N",
    ("metric", "direction"): "the report shows costs and fill rates, and ranks none. Leave it out",
}


class ScoringRequest(NamedTuple):
    """What `sweep simulate CAMPAIGN` was asked for."""

    request: list[Grid]
    # A schedule that says where and how to run. Its trials mean nothing.
    frame: Schedule
    # The nominal conditions, which override nothing, and then each combination.
    points: list[Point]
    scenarios: int

    @property
    def overridden(self) -> list[str]:
        return list(dict.fromkeys(key for point in self.points for key in point))


def keys_with_effect(point: Point, cell: Cell) -> set[str]:
    own = point.keys() & cell.settings.keys()
    return {key for key in own if key != "numerics" and not key.endswith(".digest")}


def refuse_idle_keys(point: Point, with_effect: Collection[str], cell: Cell) -> None:
    for key in (key for key in point if key not in with_effect):
        if key not in all_keys():
            raise stray_key(key, point[key], sorted(cell.settings.keys() - {key}))
        raise point[key].error(
            key, "it has no effect under these settings. Leave it out, or add the key that it needs"
        )


def read_conditions(arguments: Sequence[Argument]) -> ScoringRequest:
    refuse_removals(arguments)
    request = [with_whole_lists(grid, SectionCache()) for grid in read_request(arguments)]
    keys = list(dict.fromkeys(key for grid in request for key in grid.given_keys()))
    _refuse_others(keys, request)
    if "name" not in keys:
        raise InputError("the scores become a campaign of their own. Name it with name=NEW.")
    if (size := sum(grid.size() for grid in request)) > MAX_CELLS:
        raise InputError(f"the grid has {size:,} cells, over the limit of {MAX_CELLS:,}. Cut it.")
    counts = {given.value for grid in request for given in grid.values("scenarios")}
    scenarios = counts.pop() if counts else DEFAULT_SCENARIOS
    if counts or type(scenarios) is not int or scenarios < 1:
        raise InputError("scenarios counts the fresh traces. Give one whole number, 1 or more.")
    own = [key for key in keys if key.partition(".")[0] in _OF_THE_CAMPAIGN]
    (frame,) = schedule_campaigns([[grid.without(set(keys) - set(own)) for grid in request]])
    points = [point for grid in request for point in only_conditions(grid).points()]
    return ScoringRequest(request, frame, [{}, *points], scenarios)


def only_conditions(grid: Grid) -> Grid:
    others = ("scenarios", *_OF_THE_CAMPAIGN)
    keys = grid.given_keys()
    return grid.without(k for k in keys if k.partition(".")[0] in others or k.startswith(LABELS))


def refuse_removals(arguments: Sequence[Argument]) -> None:
    """Hydra's `~key` undoes a key of a campaign file, and never one of a stored trial."""
    words = [os.fspath(each) for each in arguments if isinstance(each, str | os.PathLike)]
    for word in words:
        if word.startswith("~") and not words[0].lower().endswith((".yaml", ".yml")):
            raise InputError(f"{word} has nothing to remove. Give the key the value that you want.")


def _refuse_others(keys: list[str], request: list[Grid]) -> None:
    given = {key: [each for grid in request for each in grid.values(key)] for key in keys}
    for sections, reason in _REASONS.items():
        for key in (key for key in keys if key.partition(".")[0] in sections):
            raise given[key][0].error(key, reason)
    for key in keys:
        if is_rule(key) or any(isinstance(each.value, Interval) for each in given[key]):
            raise given[key][0].error(key, "conditions are a plain grid. List their values")
