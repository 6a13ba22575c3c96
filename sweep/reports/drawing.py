"""A figure as SVG and PDF. Its legend stands below the data, and nothing is cut off."""

import io
import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.colors import to_hex
from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import AutoLocator

from sweep.reports.document import Figure
from sweep.reports.plots import STYLE, wrapped
from sweep.support.wording import visible

# Without dates, so that the same results give the same files.
FORMATS: dict[str, dict[str, Any]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
# A legend's letter, line and sample, in inches.
_LETTER, _LINE, _SAMPLE = 0.065, 0.19, 0.55


def columns_of(figure: Figure) -> int:
    count = len(figure.panels)
    return 2 if count == 4 else min(count, figure.columns)


def render(figure: Figure) -> dict[str, bytes]:
    pictures = {}
    with drawn(figure) as canvas:
        box = canvas.get_tightbbox().padded(0.08)
        for kind, metadata in FORMATS.items():
            stream = io.BytesIO()
            canvas.savefig(stream, format=kind, metadata=metadata, bbox_inches=box)
            pictures[kind] = stream.getvalue()
    # XML allows no control characters.
    lines = pictures["svg"].decode().split("\n")
    return pictures | {"svg": "\n".join(map(visible, lines)).encode()}


@contextmanager
def drawn(figure: Figure) -> Iterator[Canvas]:
    columns = columns_of(figure)
    rows = math.ceil(len(figure.panels) / columns)
    width, height = figure.size or {1: (7.0, 4.0), 2: (4.8, 3.5)}.get(columns, (3.5, 3.0))
    # A browser draws the text, so a glyph that Matplotlib's font lacks is no loss.
    with matplotlib.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        canvas = Canvas((width * columns, height * rows), layout="constrained")
        panels = [canvas.add_subplot(rows, columns, n + 1) for n in range(len(figure.panels))]
        for draw, axes in zip(figure.panels, panels, strict=True):
            draw(axes)
        _share_labels(panels, columns)
        _add_legends(canvas, [axes for axes in panels if not axes.get_legend()], width)
        # Laying out is half of the cost, and once is enough.
        if engine := canvas.get_layout_engine():
            engine.execute(canvas)
        canvas.set_layout_engine(None)
        yield canvas


def _share_labels(panels: list[Any], columns: int) -> None:
    """Many panels of one kind have their axes named once, at the edge, and fewer ticks."""
    if len(panels) <= 4 or len({(axes.get_xlabel(), axes.get_ylabel()) for axes in panels}) > 1:
        return
    for place, axes in enumerate(panels):
        axes.xaxis.label.set_visible(place + columns >= len(panels))
        axes.yaxis.label.set_visible(place % columns == 0)
        axes.tick_params(labelsize=8)
        for axis in axes.xaxis, axes.yaxis:
            if isinstance(locator := axis.get_major_locator(), AutoLocator):
                locator.set_params(nbins=4)


def _add_legends(canvas: Canvas, panels: list[Any], width: float) -> None:
    """One for the figure, unless a colour means different things in different panels."""
    entries = {
        axes: dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True)) for axes in panels
    }
    united = {label: handle for each in entries.values() for label, handle in each.items()}
    if len(united) < 2:
        return
    meanings = {
        (label, _colour(handle)) for each in entries.values() for label, handle in each.items()
    }
    colours = len({colour for _, colour in meanings})
    is_shared = len(meanings) == len(united) and (
        colours == len(united) or len(united) == max(map(len, entries.values()))
    )
    if is_shared:
        room = _legend(canvas, united, canvas.get_figwidth(), loc="outside lower center")
    else:
        below = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "borderaxespad": 4.5}
        heights = [
            _legend(axes, each, width - 0.7, **below)
            for axes, each in entries.items()
            if len(each) > 1
        ]
        room = max(heights, default=0) * panels[0].get_gridspec().nrows
    canvas.set_figheight(canvas.get_figheight() + room)


def _legend(owner: Any, entries: dict[str, Any], width: float, **place: Any) -> float:
    """Returns about its height."""
    labels = [wrapped(label, min(70, int((width - _SAMPLE) / _LETTER))) for label in entries]
    widest = _SAMPLE + _LETTER * max(len(line) for each in labels for line in each.split("\n"))
    rows = math.ceil(len(labels) / max(1, int(width / widest)))
    owner.legend(entries.values(), labels, ncols=math.ceil(len(labels) / rows), **place)
    return _LINE * rows * max(label.count("\n") + 1 for label in labels)


def _colour(handle: Any) -> str:
    """Of a line, or of a series of bars."""
    if hasattr(handle, "patches"):
        return to_hex(handle.patches[0].get_facecolor()) if handle.patches else ""
    return to_hex(handle.get_color()) if hasattr(handle, "get_color") else ""
