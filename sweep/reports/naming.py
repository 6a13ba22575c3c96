"""What a report calls keys, values, settings and instances, and their order and colours."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

from engine.core.settings import Words
from sweep.analysis.dataset import ABSENT, CellResults, Dataset
from sweep.core.keys import METHODS
from sweep.core.trial import Scalar, show
from sweep.reports.plots import COLOURS, INK
from sweep.support.wording import visible

# The values of the axes that make up a setting, or an instance.
Values = tuple[Any, ...]


class Names:
    """Made once from a whole campaign, so that every table and figure agrees."""

    def __init__(self, data: Dataset, baseline: Mapping[str, Scalar] | None = None) -> None:
        self.data, self.baseline = data, dict(baseline or {})
        self.metric = visible(data.goal.metric)
        self._labels = data.manifest.labels
        self._places: dict[str, dict[Any, int]] = {}

    def key(self, key: str) -> str:
        """Such as "mutation"."""
        return self._unique_words.get(key) or self._words(key).name

    def headings(self, keys: Iterable[str]) -> dict[str, str]:
        """For a table that has a column for each of the keys."""
        return {key: self.key(key) for key in keys}

    def value(self, key: str, value: Any) -> str:
        """Such as "5%"."""
        if label := self._labels.get(f"{key}={show(value)}"):
            return visible(label)
        if self.is_percent(key) and type(value) in (int, float):
            return f"{100 * value:.12g}%"
        return visible(show(value))

    def is_percent(self, key: str) -> bool:
        return self._words(key).is_percent

    def phrase(self, key: str, value: Any) -> str:
        """Such as "mutation 5%"."""
        text = self.value(key, value)
        if key in METHODS or f"{key}={show(value)}" in self._labels:
            return text
        if key in self.data.manifest.words and len(self.key(key)) == 1:
            return f"{self.key(key)}={text}"
        return f"{text} {self.key(key)}" if self._words(key).follows else f"{self.key(key)} {text}"

    def describe(self, settings: Mapping[str, Any], keys: Iterable[str] | None = None) -> str:
        """Those of the keys that apply, each with its value."""
        given = (
            k for k in (settings if keys is None else keys) if settings.get(k, ABSENT) != ABSENT
        )
        return ", ".join(self.phrase(key, settings[key]) for key in given)

    def setting(self, cell: CellResults) -> str:
        """By how it differs from the baseline, or from what most settings share."""
        name = self._setting_names.get(self._setting_of(cell))
        return name or self.describe(cell.settings, self.data.setting_axes or METHODS)

    def base_in_words(self) -> str:
        """A sentence for a note, if names leave out what most settings share."""
        is_needed = self._shared and not self.baseline
        return f" The base setting is {self.describe(self._shared)}." if is_needed else ""

    def instance(self, cell: CellResults) -> str:
        return self.describe(cell.settings, self.data.instance_axes)

    def colour(self, cell: CellResults) -> str:
        return self._colours.get(self._setting_of(cell), COLOURS[0])

    def ordered(self, cells: Iterable[CellResults]) -> list[CellResults]:
        """By instance, and then by setting. Numbers are in numeric order."""
        return sorted(cells, key=lambda cell: (self.instance_order(cell), self.setting_order(cell)))

    def instance_order(self, cell: CellResults) -> list[int]:
        return [self._place(key, cell[key]) for key in self.data.instance_axes]

    def setting_order(self, cell: CellResults) -> tuple[int, list[int], list[int]]:
        """The baseline, then those that differ from it in one key, key by key, and so on."""
        axes, changed = self.data.setting_axes, self.changed(cell)
        places = [self._place(key, cell[key]) for key in axes]
        if self._is_one_at_a_time:
            return len(changed), [axes.index(key) for key in changed], places
        return 0, [], places

    def levels(self, key: str) -> list[Any]:
        """Numbers in numeric order, and then other values as they were given."""
        levels = self.data.levels(key)
        numbers = sorted(level for level in levels if type(level) in (int, float))
        return numbers + [level for level in levels if type(level) not in (int, float)]

    def changed(self, cell: CellResults) -> list[str]:
        """The keys in which a setting differs from the baseline, or from what most share."""
        axes = (key for key in self.data.setting_axes if key in cell.settings)
        return [key for key in axes if cell[key] != self._shared.get(key, ABSENT)]

    def _place(self, key: str, value: Any) -> int:
        if key not in self._places:
            self._places[key] = {level: place for place, level in enumerate(self.levels(key))}
        return self._places[key].get(value, -1)

    def _words(self, key: str) -> Words:
        """The user's, or else those that its settings class declares, or else its last part."""
        neutral = key.partition(".")[2] or key
        words = Words(*self.data.manifest.words.get(key, [neutral.replace("_", " ")]))
        return words._replace(name=visible(self._labels.get(key, words.name)))

    @cached_property
    def _unique_words(self) -> dict[str, str]:
        """Keys that would share their words keep their full names."""
        words = {key: self._words(key).name for key in self.data.varying}
        counts = Counter(words.values())
        return {key: name if counts[name] == 1 else visible(key) for key, name in words.items()}

    def _setting_of(self, cell: CellResults) -> Values:
        return tuple(cell[key] for key in self.data.setting_axes)

    @cached_property
    def _settings(self) -> dict[Values, CellResults]:
        return {self._setting_of(cell): cell for cell in self.data.cells}

    @cached_property
    def _shared(self) -> dict[str, Any]:
        """The value of each key that goes without saying."""
        if len(self.data.setting_axes) < 2:
            return {}
        if self.baseline:
            return self.baseline
        shared = {}
        for key, values in zip(self.data.setting_axes, zip(*self._settings), strict=True):  # noqa: B905
            value, count = Counter(values).most_common(1)[0]
            if 2 * count > len(values):
                shared[key] = value
        return shared if len(shared) == len(self.data.setting_axes) else {}

    @cached_property
    def _is_one_at_a_time(self) -> bool:
        return bool(self._shared) and all(len(self.changed(c)) < 2 for c in self._settings.values())

    @cached_property
    def _setting_names(self) -> dict[Values, str]:
        """Those that would share a name are spelt out."""
        axes = self.data.setting_axes
        names = {values: self._short_name(cell) for values, cell in self._settings.items()}
        counts = Counter(names.values())
        return {
            values: name if counts[name] == 1 else visible(self._settings[values].describe(axes))
            for values, name in names.items()
        }

    def _short_name(self, cell: CellResults) -> str:
        axes, changed = self.data.setting_axes, self.changed(cell)
        if label := self._own_name(cell, changed):
            return label
        said = [
            key for key in axes if key in METHODS or (key in changed and self._tells(key, cell))
        ]
        unchanged = "baseline" if self.baseline else "base setting"
        return self.describe(cell.settings, said) or (unchanged if axes else "")

    def _tells(self, key: str, cell: CellResults) -> bool:
        """Whether it sets the cell apart from others of its algorithm, whose name says the rest."""
        return key in self._varying_by_method[cell.describe(METHODS)]

    @cached_property
    def _varying_by_method(self) -> dict[str, set[str]]:
        return {
            method: {key for key in self.data.setting_axes if len({c[key] for c in cells}) > 1}
            for method, cells in self.data.grouped(METHODS).items()
        }

    def _own_name(self, cell: CellResults, changed: Sequence[str]) -> str:
        """The user's name for several values together, and then what else sets the cell apart."""
        for selector, label in self._labels.items():
            wanted = dict(part.partition("=")[::2] for part in selector.split(" & "))
            if len(wanted) > 1 and all(show(cell[key]) == text for key, text in wanted.items()):
                rest = self.describe(cell.settings, (key for key in changed if key not in wanted))
                return ", ".join(filter(None, [visible(label), rest]))
        return ""

    @cached_property
    def _colours(self) -> dict[Values, str]:
        """The setting that the others differ from is black."""
        cells = sorted(self._settings.values(), key=self.setting_order)
        others = [cell for cell in cells if not self._is_base(cell)]
        colours = {self._setting_of(cell): INK for cell in cells}
        return colours | {
            self._setting_of(cell): COLOURS[place % len(COLOURS)]
            for place, cell in enumerate(others)
        }

    def _is_base(self, cell: CellResults) -> bool:
        base = self.baseline or self._shared
        axes = [key for key in self.data.setting_axes if key in cell.settings]
        return bool(axes) and all(cell[key] == base.get(key, ABSENT) for key in axes)
