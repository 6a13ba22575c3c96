"""The keys that come with one file of levels. None is passed over in silence."""

from collections.abc import Sequence

from sweep.campaigns.filters import same_value
from sweep.config.grid import Grid, Point
from sweep.config.groups import groups
from sweep.config.keys import all_keys, stray_key
from sweep.config.request import is_override, parse_overrides, read_request
from sweep.config.scheduler import refuse_shard
from sweep.config.sections import SectionCache, with_whole_lists
from sweep.core.trial import Cell, Scalar, show
from sweep.reproducing.conditions import keys_with_effect, refuse_idle_keys, refuse_removals
from sweep.reproducing.origins import Origin
from sweep.reproducing.scored_cells import inventory_of
from sweep.support.errors import InputError
from sweep.support.log import log
from sweep.support.wording import listing

_SEARCH = "nothing is searched"
_STORAGE = "one file is scored in this process, and nothing is stored or compared"
# Why a key of these sections says nothing about the instance.
_OTHERS = {
    **dict.fromkeys(("algorithm", "islands", "tune", "samples", "skip_invalid", "runs"), _SEARCH),
    **dict.fromkeys(("metric", "direction", "instance_keys", "deterministic", "labels"), _STORAGE),
    **dict.fromkeys(("name", "root", "executor", "tracking"), _STORAGE),
    "replicates": "a file is scored on one instance, which replicate=N chooses",
}
_ALWAYS_SO: dict[str, Scalar] = {
    "executor": "serial",
    "tracking": "none",
    "replicates": 1,
    "runs": 1,
}


def instance_point(words: Sequence[str]) -> Point:
    """The keys that describe the instance."""
    refuse_removals(words)
    request = [with_whole_lists(grid, SectionCache()) for grid in read_request(words)]
    refuse_shard(request, "sweep simulate scores one instance")
    keys = dict.fromkeys(key for grid in request for key in grid.given_keys())
    others = list(filter(_reason, keys))
    # A campaign file serves its search too, and its own name is the default for `name`.
    if unused := [key for key in others if key not in ("name", *_typed(words).given_keys())]:
        log.info(f"Nothing is searched or stored, so these have no effect: {listing(unused, 20)}.")
    for key in (key for key in keys if key not in others):
        if len({show(each.value) for grid in request for each in grid.values(key)}) > 1:
            raise InputError(f"sweep simulate scores one instance. Give one value to {key}.")
    return next(request[0].without([*others, "experiment"]).points())


def check_other_keys(words: Sequence[str], origin: Origin | None) -> None:
    """Scripts repeat the words of a search. Only those that ask for more scores are refused."""
    facts = _ALWAYS_SO | (origin.row.settings | {"name": origin.store.name} if origin else {})
    typed = _typed(words)
    has_own_search = any("." in show(each.value) for each in typed.values("algorithm"))
    for key in filter(_reason, typed.given_keys()):
        for given in typed.values(key):
            if key in facts and same_value(key, facts[key], given.value):
                continue
            if key == "replicates" and not origin:
                raise given.error(key, f"{_reason(key)}. Leave it out")
            if origin and not has_own_search and key not in {*facts, *all_keys(), *groups()}:
                raise stray_key(key, given, facts)
            log.warning(f"{key} has no effect: {_reason(key)}.")
            break


def check_instance_keys(cell: Cell, words: Sequence[str]) -> None:
    inventory_of(cell)
    typed = next(_typed(words).points())
    point = {key: typed[key] for key in typed if not _reason(key) and key != "experiment"}
    refuse_idle_keys(point, keys_with_effect(point, cell), cell)


def _typed(words: Sequence[str]) -> Grid:
    return parse_overrides(list(filter(is_override, words)))


def _reason(key: str) -> str | None:
    return _OTHERS.get(key.partition(".")[0])
