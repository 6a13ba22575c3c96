"""The words for a campaign's reports: those that settings classes declare, and the user's own."""

from collections.abc import Collection, Iterable
from typing import Any

from engine.core.settings import Words
from engine.core.spelling import suggest
from sweep.config.grid import Grid
from sweep.config.groups import ConfigSection
from sweep.config.values import parse_values
from sweep.core.trial import Cell, show

LABELS = "labels."


def declared_words(sections: Iterable[ConfigSection]) -> dict[str, list[Any]]:
    """A class that gives a field another default keeps its base's words."""
    return {
        section.key(field): list(mark)
        for section in sections
        for settings in reversed(section.settings.__mro__)
        for field, info in getattr(settings, "model_fields", {}).items()
        for mark in info.metadata
        if isinstance(mark, Words)
    }


def own_labels(grids: Iterable[Grid], cells: Iterable[Cell]) -> dict[str, str]:
    """By what they name: a key, `key=value`, or several of those joined by " & "."""
    given = {k: grid.values(k) for grid in grids for k in grid.given_keys() if k.startswith(LABELS)}
    known = {key for cell in cells for key in cell.settings} if given else set()
    labels = {}
    for key, (label, *others) in given.items():
        try:
            if others:
                raise ValueError("a label is one text. Put it in quotes")
            parts = key.removeprefix(LABELS).split("&")
            if len(parts) > 1 and not all("=" in part for part in parts):
                raise ValueError("write key=value on both sides of &")
            labels[" & ".join(_named(part, known) for part in parts)] = show(label.value)
        except ValueError as error:
            raise label.error(key, str(error)) from None
    return labels


def _named(part: str, known: Collection[str]) -> str:
    key, equals, text = (each.strip() for each in part.partition("="))
    if key not in known:
        raise ValueError(f"no cell has the key {key}. {suggest(key, sorted(known))}")
    if not equals:
        return key
    values = parse_values(key, text) if text else []
    if len(values) != 1:
        raise ValueError(f"give {key} one value")
    return f"{key}={show(values[0])}"
