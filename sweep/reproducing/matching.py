"""The points of a grid that may have given a stored row. Only a cell's id can settle it."""

import ast
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import islice, product
from pathlib import PurePath

from sweep.config.grid import Axis, GivenValue, Grid, Point
from sweep.core.keys import is_path
from sweep.core.trial import Scalar, show
from sweep.core.values import Interval, ListValue

Stored = Mapping[str, Scalar]
_MOST_TRIES = 500


def likely_points(grid: Grid, settings: Stored) -> Iterator[Point]:
    """The likeliest first. A tuning also tries values that no axis lists, and leaves keys out."""
    choices = [_choices(axis, settings) for axis in grid.axes]
    points = (
        {key: given for part in parts for key, given in part.items()} for parts in product(*choices)
    )
    yield (first := next(points))
    yield described_point(settings) | {k: v for k, v in first.items() if _is_kept(k, settings)}
    yield from islice(points, _MOST_TRIES)
    yield {key: given for key, given in first.items() if not _is_varied(key, grid)}


def described_point(settings: Stored) -> Point:
    """What a row says by itself."""
    return {
        key: GivenValue(_as_given(value))
        for key, value in settings.items()
        if not (key.endswith(".digest") or key == "numerics" or (value is None and is_path(key)))
    }


def _is_kept(key: str, settings: Stored) -> bool:
    """A recipe knows where the files and the code are now."""
    is_located = key in ("problem", "function", "program", "app") or key.endswith(".instance")
    return key not in settings or is_path(key) or is_located


def _is_varied(key: str, grid: Grid) -> bool:
    values = grid.values(key)
    is_axis = len(values) > 1 or isinstance(values[0].value, Interval)
    return is_axis and key.startswith("app.") and key != "app.instance"


def _choices(axis: Axis, settings: Stored) -> list[Point]:
    if fitting := [
        point for point in axis if all(_fits(*each, settings) for each in point.items())
    ]:
        return sorted(fitting, key=lambda point: -_shared_folders(point, settings))
    own = {
        key: given._replace(value=_as_given(settings[key]))
        if key in settings and not is_path(key)
        else given._replace(value=given.value.low if isinstance(given.value, Interval) else None)
        for key, given in axis[0].items()
    }
    if any(isinstance(given.value, Interval) for given in axis[0].values()):
        return [own]
    # A value may be stored in another form than it was given in.
    return [*axis] if len(axis) == 1 else [own, *axis]


def _fits(key: str, given: GivenValue, settings: Stored) -> bool:
    if key not in settings or isinstance(given.value, Interval):
        return not isinstance(given.value, Interval)
    stored = settings[key]
    return (
        is_path(key) or key == "app" or show(given.value) in map(show, (stored, _as_given(stored)))
    )


def _shared_folders(point: Point, settings: Stored) -> int:
    """How much the ends of its paths have in common with the row's."""
    count = 0
    for key in filter(is_path, point.keys() & settings.keys()):
        ours, theirs = (PurePath(show(v)).parts[::-1] for v in (point[key].value, settings[key]))
        count += sum(one == other for one, other in zip(ours, theirs, strict=False))
    return count


def _as_given(value: Scalar) -> Scalar:
    """A list is stored as its text."""
    if isinstance(value, str) and value.startswith(("[", "(")):
        with suppress(ValueError, SyntaxError, TypeError):
            return ListValue.of(list(ast.literal_eval(value)))
    return value
