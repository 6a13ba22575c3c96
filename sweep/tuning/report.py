"""The report of a tuned space: the winner, whether it beats the default, and which keys matter."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sweep.analysis.dataset import Dataset
from sweep.core.manifest import TuningRecord
from sweep.core.trial import Scalar, describe, show
from sweep.reports import plots
from sweep.reports.campaign import census, gaps, input_section
from sweep.reports.document import Figure, Section
from sweep.reports.logged import logged_section
from sweep.reports.naming import Names
from sweep.reports.table import Number, Table
from sweep.tuning.comparison import confirmation_table, test_sections, verdicts

_MOST_PANELS, _MOST_POINTS = 12, 1500
# A smaller share of the effect makes little difference.
_LEAST_SHARE = 0.05
_ADJUSTED = "Scores are adjusted for how hard each instance and replicate was."


def tuning_sections(data: Dataset) -> list[Section]:
    goal, record = data.goal, TuningRecord(**data.manifest.tuning)
    winner = describe(record.winner, record.winner)
    opening = [f"For {goal}, the best setting found is {winner}.", *verdicts(data)]
    opening += [*_keys_that_matter(record), data.goal_in_words()]
    rows = [
        [
            key,
            show(record.winner[key]) if key in record.winner else "not used",
            Number(share, ".0%"),
        ]
        for key, share in record.importance.items()
    ]
    note = "A key's share is its total effect on the model's score over the whole space."
    keys = Table("importance", "Which keys matter", ["key", "winner", "share"], rows, note)
    return [
        Section("What we find", [*opening, _progress_figure(goal.metric, record)]),
        Section("Keys", [keys, _keys_figure(Names(data), record)]),
        Section("Confirmation", [confirmation_table(data, record)]),
        *test_sections(data),
        *logged_section(data.judged_by(goal), record.confirmation().cells()),
        Section("Trials", [census(data), *gaps(data)]),
        *input_section(data.manifest),
    ]


def _keys_that_matter(record: TuningRecord) -> list[str]:
    if len(record.importance) < 2:
        return []
    shares = record.importance.items()
    major = [f"{key} ({share:.0%})" for key, share in shares if share >= _LEAST_SHARE]
    minor = [key for key, share in shares if share < _LEAST_SHARE]
    text = f"What matters most is {', then '.join(major)}." if major else ""
    return [text + (f" Little is due to {' or '.join(minor)}." if minor else "")]


def _progress_figure(metric: str, record: TuningRecord) -> Figure:
    spent, scores = np.array(record.progress).reshape(-1, 2).T
    line = plots.points(spent, scores, marker="", linestyle="-", drawstyle="steps-post")
    note = (
        f"The mean score of the setting that the tuner would then have chosen. {_ADJUSTED} "
        "A setting with few trials may have been lucky, so the line can turn back."
    )
    panels = [plots.panel("trials spent", metric, line)]
    return Figure("progress", f"The best {metric} against trials spent", panels, note)


def _keys_figure(names: Names, record: TuningRecord) -> Figure:
    metric, sign = names.metric, names.data.goal.sign
    scores = np.array([score for _, score in record.settings])
    # The worst tenth would squeeze all the others into a line.
    floor = np.quantile(sign * scores, 0.1) if len(scores) else 0
    shown = plots.spread(
        [each for each in record.settings if sign * each[1] >= floor], _MOST_POINTS
    )
    panels = []
    for key in list(record.importance)[:_MOST_PANELS]:
        if points := [(values[key], score) for values, score in shown if key in values]:
            values, heights = zip(*points, strict=True)
            layers = _scatter(values, heights, record.winner.get(key, ...))
            panel = plots.panel(names.key(key), metric, *layers, log_x=key in record.log_keys)
            is_percent = names.is_percent(key) and None not in values
            panels.append(plots.in_percent(panel) if is_percent else panel)
    note = f"A point for each setting, but for the worst tenth. The line is the winner. {_ADJUSTED}"
    return Figure("keys", f"The {metric} against each key", panels, note)


def _scatter(
    values: Sequence[Scalar], heights: Sequence[float], marked: object
) -> list[plots.Panel]:
    """Numbers stand where they belong. Other values get a column each."""
    style: dict[str, Any] = {"alpha": 0.35, "markersize": 3, "markeredgewidth": 0}
    if all(type(value) in (int, float) for value in values):
        layers = [plots.points(np.array(values), heights, **style)]
        return layers + ([plots.mark(marked)] if isinstance(marked, int | float) else [])
    levels = sorted(set(values), key=lambda v: (0, v) if type(v) in (int, float) else (1, show(v)))
    jitter = np.random.default_rng(0).uniform(-0.25, 0.25, len(values))
    places = jitter + [levels.index(value) for value in values]
    layers = [plots.points(places, heights, **style), plots.categories(list(map(show, levels)))]
    return layers + [plots.mark(place) for place, level in enumerate(levels) if level == marked]
