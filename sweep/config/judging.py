"""What a request says of how its settings are compared: `metric`, `direction`, `instance_keys`."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from pathlib import Path

from engine.core.spelling import suggest
from sweep.config.grid import Grid
from sweep.config.instances import instance_key
from sweep.config.kinds import task_kind
from sweep.core.goal import DeclaredGoal, KeyRoles
from sweep.core.options import Judging, Tuning
from sweep.core.result import COMMON_METRICS
from sweep.core.trial import Cell, Trial, show
from sweep.support.errors import InputError
from sweep.support.log import WARNING

_INSTANCE_NAME = re.compile(
    r"(?i)(.*[._])?(instance|data|data_?set|problem|benchmark|task|env|fold|split|file|graph)s?"
    r"(_(id|name|file|path|dir))?"
)


def declared_goal(judging: Judging, tuning: Tuning) -> DeclaredGoal:
    older = tuning.metric if "metric" in tuning.model_fields_set else None
    metric = _agreed("metric", judging.metric, older)
    direction = _agreed("direction", judging.direction, tuning.direction, letters=3)
    return DeclaredGoal(metric, direction.startswith("max") if direction else None)


def _agreed(key: str, one: str | None, other: str | None, letters: int | None = None) -> str | None:
    if one and other and one[:letters] != other[:letters]:
        raise InputError(f"{key}={one} and tune.{key}={other} are the same setting. Keep one.")
    return one or other


def key_roles(grids: Sequence[Grid]) -> KeyRoles:
    kinds = (task_kind(grid.given_keys()) for grid in grids)
    sections = tuple(dict.fromkeys(section for kind in kinds for section in kind.competing))
    texts = (show(each.value) for grid in grids for each in grid.values("instance_keys"))
    names = (name.strip() for text in texts if text != "null" for name in text.split("+"))
    # A parameter may be named without its section.
    keys = (
        name if "." in name or name in sections else f"{sections[0]}.{name}"
        for name in filter(None, names)
    )
    filled = (instance_key(grid.given_keys()) for grid in grids if grid.values("instances"))
    return KeyRoles(sections, tuple(dict.fromkeys([*keys, *filter(None, filled)])))


def check_instance_keys(roles: KeyRoles, cells: Iterable[Cell]) -> None:
    known = {key for cell in cells for key in cell.settings} if roles.instance_keys else set()
    for key in roles.instance_keys:
        if key not in known:
            raise InputError(
                f"instance_keys: there is no key '{key}'. {suggest(key, sorted(known))}"
            )


def likely_instances(roles: KeyRoles, grids: Sequence[Grid]) -> Iterator[str]:
    """A warning for each competing key whose name or values suggest instances."""
    if any(grid.values("instance_keys") for grid in grids):
        return
    keys = dict.fromkeys(key for grid in grids for key in grid.given_keys())
    for key in filter(roles.competes, keys):
        values = {each.value for grid in grids for each in grid.values(key)}
        if len(values) > 1 and (_INSTANCE_NAME.fullmatch(key) or all(map(_is_instance, values))):
            yield (
                f"{WARNING}the values of {key} look like instances, but they compete as settings, "
                f"so the easiest would win. Add instance_keys={key}, or instance_keys=null if they "
                "are meant to compete."
            )


def _is_instance(value: object) -> bool:
    if not isinstance(value, str) or not 0 < len(value.encode(errors="replace")) < 200:
        return False
    is_named_so = re.match(r"(?i)easy|medium|hard|inst(ance)?[\W_]?\d", value)
    return bool(is_named_so) or ("\0" not in value and Path(value).exists())


def check_metric(metric: str | None, trials: Sequence[Trial]) -> None:
    """Users' own code may give any metric, so only its results can tell."""
    if metric is None or metric in COMMON_METRICS:
        return
    kinds = {each.cell.problem_id: each for each in reversed(trials)}
    known = dict.fromkeys(COMMON_METRICS)
    for trial in kinds.values():
        own = None if trial.cell.has_users_code else trial.cell.task.metrics(trial.streams)
        if own is None or metric in own:
            return
        known |= dict.fromkeys(own)
    raise no_such_metric(metric, known)


def no_such_metric(metric: str, known: Collection[str]) -> InputError:
    return InputError(f"metric={metric}: the trials have none. {suggest(metric, known)}")
