"""The manifest of several campaigns as one."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from typing import TypeVar

from sweep.core.goal import KeyRoles
from sweep.core.manifest import Manifest, ScheduledCell

T = TypeVar("T")
# Each says what one command was, or found. That holds for the whole only if all parts say so.
_CLAIMS = ("experiment", "is_plan", "race_winner", "tuning", "test")


def merged_manifest(own: Manifest | None, others: Sequence[Manifest]) -> Manifest:
    """`own` is that of the campaign that takes the others in, if it exists."""
    if own is None:
        first, unset = others[0], Manifest()
        disputed = {
            name: getattr(unset, name)
            for name in _CLAIMS
            if any(getattr(other, name) != getattr(first, name) for other in others)
        }
        # Another's folder never decides where results are sent.
        own = replace(first, tracking_uri=None, tracking_experiment=None, **disputed)
    return reduce(_united, others, own)


def _united(first: Manifest, other: Manifest) -> Manifest:
    """Where only one can hold, the first does."""
    cells = {cell.id: cell for cell in first.cells}
    for cell in other.cells:
        known = cells.get(cell.id, cell)
        places = _joined(known.places(), cell.places())
        cells[cell.id] = ScheduledCell.of(cell.id, known.label, sorted(places))
    digests = {
        name: sorted({*first.digests.get(name, ()), *other.digests.get(name, ())})
        for name in _joined(first.digests, other.digests)
    }
    return replace(
        first,
        cells=list(cells.values()),
        digests=digests,
        axes=_joined(first.axes, other.axes),
        headline=_joined(first.headline, other.headline),
        notes=_joined(first.notes, other.notes),
        is_sample=first.is_sample or other.is_sample,
        in_rounds=first.in_rounds or other.in_rounds,
        roles=KeyRoles(
            tuple(_joined(first.roles.sections, other.roles.sections)),
            tuple(_joined(first.roles.instance_keys, other.roles.instance_keys)),
        ),
        defaults=_filled(first.defaults, other.defaults),
        words=_filled(first.words, other.words),
        labels=_filled(first.labels, other.labels),
    )


def _joined(first: Iterable[T], other: Iterable[T]) -> list[T]:
    return list(dict.fromkeys([*first, *other]))


def _filled(first: Mapping[str, T], other: Mapping[str, T]) -> dict[str, T]:
    return {**first, **other, **first}
