"""A chart for each of very many items. The page loads and draws only the one that is picked."""

import json
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

_FILES = 64


@dataclass
class Charts:
    title: str
    # What an item is called, and the labels of the axes.
    noun: str
    x: str
    y: str
    # The item that shows at first.
    first: str = ""
    _series: dict[str, str] = field(default_factory=dict)

    def add(self, item: str, series: Mapping[str, Sequence[float]]) -> None:
        """All of an item's series end at the same x."""
        self._series[item] = json.dumps(series, separators=(",", ":"))

    def index(self) -> list[tuple[str, str]]:
        """Each item, with its file."""
        count = 1 + min(len(self._series) // 100, _FILES - 1)
        return [
            (item, f"charts{zlib.crc32(item.encode()) % count}.js") for item in sorted(self._series)
        ]

    def files(self) -> dict[str, bytes]:
        """Scripts, because a page that is opened from a disk may load nothing else."""
        lines: dict[str, list[str]] = {}
        for item, name in self.index():
            lines.setdefault(name, []).append(
                f"charts.set({json.dumps(item)},{self._series[item]});"
            )
        return {name: "\n".join(own).encode() for name, own in lines.items()}

    def first_series(self) -> object:
        return json.loads(self._series[self.first])
