"""How much each axis changes the fitness, among cells that differ in that axis alone."""

from collections.abc import Hashable, Mapping, Sequence
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from sweep.analysis.dataset import CellResults, Dataset
from sweep.analysis.leader import contrasts_with_leader
from sweep.analysis.scores import final_fitness, scores_on_instance
from sweep.analysis.statistics import UNKNOWN, Estimate, Series, averaged

Scores = Mapping[CellResults, Series]


class Influence(NamedTuple):
    """What an axis's best value gains over its worst, in the metric's units."""

    # Its interval allows for both values having been picked. Unknown, with n = 0, if no cells
    # differ in this axis alone.
    effect: Estimate = UNKNOWN
    # Values of the axis. For a sampled one, ranges in words.
    best: Any = None
    worst: Any = None

    @property
    def is_clear(self) -> bool:
        return self.effect.mean > self.effect.margin


def influence(data: Dataset) -> dict[str, Influence]:
    """For each axis, the largest effect first."""
    scores: dict[CellResults, Series] = {}
    for cells in data.grouped(data.instance_axes).values():
        scores |= zip(cells, scores_on_instance(cells, final_fitness), strict=True)
    scores = {cell: series for cell, series in scores.items() if series}
    if not scores:
        return {}
    # No two cells share a sampled value, but it was drawn without regard to the other axes.
    held = [key for key in data.axes if not data.is_sampled(key)]
    effects = {key: _influence(_by_level(data, key, held, scores)) for key in data.axes}
    return dict(sorted(effects.items(), key=lambda item: -np.nan_to_num(item[1].effect.mean)))


def _by_level(
    data: Dataset, key: str, held: Sequence[str], scores: Scores
) -> dict[Hashable, Series]:
    """Each value's scores, averaged over the groups of peers that ran the most values."""
    levels = _levels(data, key, [cell for cell in scores if key in cell.settings])
    others = [axis for axis in held if axis != key and not _depends_on(axis, levels)]
    groups: dict[tuple[Any, ...], dict[Hashable, list[Series]]] = {}
    for cell, level in levels.items():
        peers = groups.setdefault(tuple(cell[axis] for axis in others), {})
        peers.setdefault(level, []).append(scores[cell])
    widest = max(groups.values(), key=len, default={})
    alike = [
        _on_shared_replicates({level: averaged(peers[level]) for level in widest})
        for peers in groups.values()
        if peers.keys() == widest.keys()
    ]
    return {level: averaged(peers[level] for peers in alike) for level in widest}


def _levels(data: Dataset, key: str, cells: Sequence[CellResults]) -> dict[CellResults, Hashable]:
    """A sampled key is cut into four ranges."""
    if not data.is_sampled(key):
        return {cell: cell[key] for cell in cells}
    edges = np.quantile(data.levels(key), np.linspace(0, 1, 5))
    names = [f"{edges[place]:.3g} to {edges[place + 1]:.3g}" for place in range(4)]
    return {cell: names[np.searchsorted(edges[1:-1], cell[key])] for cell in cells}


def _depends_on(axis: str, levels: Mapping[CellResults, Hashable]) -> bool:
    """Whether it exists at only some of the levels, as a GA's keys do among algorithms."""
    having = {level for cell, level in levels.items() if axis in cell.settings}
    return len(having) < len(set(levels.values()))


def _on_shared_replicates(peers: Mapping[Hashable, Series]) -> dict[Hashable, Series]:
    shared = set.intersection(*(set(series) for series in peers.values()))
    return {level: {n: series[n] for n in sorted(shared)} for level, series in peers.items()}


def _influence(by_level: Mapping[Hashable, Series]) -> Influence:
    if len(by_level) < 2 or not all(by_level.values()):
        return Influence()
    best, *others = sorted(by_level, key=lambda level: -fmean(by_level[level].values()))
    loss = contrasts_with_leader(by_level[best], [by_level[each] for each in others])[-1].difference
    return Influence(loss._replace(mean=abs(loss.mean)), best, others[-1])
