"""A network, drawn in layers from its sources."""

import math
from collections.abc import Sequence
from typing import Any

from sweep.problems.inventory.network_layout import Places, folded, layered_layout
from sweep.reports.plots import COLOURS, Panel

_MOST_LABELLED_LINKS, _MOST_NAMED = 30, 80


def network_panel(links: Sequence[tuple[str, str, str]]) -> Panel:
    """`links` are (from, to, label). Those that nothing supplies are drawn grey."""
    pairs = [(supplier, buyer) for supplier, buyer, _ in links]
    layers = layered_layout(pairs)
    places = folded(layers, len(links)) or layers
    supplied = {buyer for _, buyer, _ in links}
    named = len(places) <= _MOST_NAMED

    def draw(axes: Any) -> None:
        axes.set_axis_off()
        axes.set(xlim=(-0.35, max(x for x, _ in places.values()) + 0.35), ylim=(0, 1))
        if not named:
            _lines(axes, pairs, places)
            return
        boxes = {}
        for name, place in places.items():
            colour = "#dcecf7" if name in supplied else "#d5d8dc"
            box = {"boxstyle": "round,pad=0.4", "fc": colour, "ec": "#5a6675", "lw": 0.7}
            boxes[name] = axes.text(*place, name, ha="center", va="center", bbox=box, size=8)
        for one, other, label in links:
            # A link that does not lead to the next layer bends, to clear the nodes in its way.
            bend = 0.0 if layers[other][0] - layers[one][0] == 1 else 0.25
            shown = label if len(links) <= _MOST_LABELLED_LINKS else ""
            _arrow(axes, boxes[one], boxes[other], shown, bend)

    return draw


def _arrow(axes: Any, start: Any, end: Any, label: str, bend: float) -> None:
    from matplotlib.transforms import Affine2D  # It is slow to import, and a run draws nothing.

    (x0, y0), (x1, y1) = start.get_position(), end.get_position()
    line = {
        "arrowstyle": "-|>",
        "color": "#7b8794",
        "lw": 0.8,
        "connectionstyle": f"arc3,rad={bend}",
    }
    ends = {"patchA": start.get_bbox_patch(), "patchB": end.get_bbox_patch()}
    axes.annotate("", (x1, y1), (x0, y0), arrowprops=line | ends, zorder=1)
    if not label:
        return

    def on_curve(renderer: Any) -> Any:
        """Where the label's origin lies on the page: the bend is made there, not in data."""
        (a, b), (c, d) = axes.transData.transform([(x0, y0), (x1, y1)])
        along = 0.4
        bulge = 2 * along * (1 - along) * bend
        return Affine2D().translate(
            a + along * (c - a) + bulge * (d - b), b + along * (d - b) - bulge * (c - a)
        )

    backing = {"fc": "white", "ec": "none", "pad": 0.6}
    axes.annotate(
        label, (0, 0), xycoords=on_curve, ha="center", va="center", size=6.5, bbox=backing
    )


def _lines(axes: Any, pairs: Sequence[tuple[str, str]], places: Places) -> None:
    """All links as one thin line, for a network that is too large to label."""
    points: list[tuple[float, float]] = []
    for supplier, buyer in pairs:
        points += [places[supplier], places[buyer], (math.nan, math.nan)]
    x, y = zip(*points, strict=True)
    axes.plot(x, y, color="#9aa5b1", lw=0.2, marker="o", ms=1.5, mfc=COLOURS[0], mew=0)
