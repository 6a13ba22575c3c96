"""The four answers, their figure and their tables."""

from collections import Counter
from collections.abc import Iterator, Sequence
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from sweep.analysis.dataset import Dataset
from sweep.analysis.statistics import estimate
from sweep.reports import plots
from sweep.reports.campaign import census, gaps
from sweep.reports.document import Attachment, Block, Figure, Section
from sweep.reports.table import Best, Marked, Table
from sweep.studies.robustness.comparisons import (
    EQUAL_SERVICE,
    Entries,
    TestedChange,
    beyond_nominal,
    changes,
    tabulate,
)
from sweep.studies.robustness.scores import (
    NOMINAL,
    PAPERS_GA,
    Case,
    Scores,
    cases,
    kept_scores,
    tuned_scores,
)
from sweep.support.wording import counted

_COST, _FILL_RATE = attrgetter("cost"), attrgetter("fill_rate")
_METHOD = (
    "Every figure is from hold-out demand, which no search saw. Fitness is not compared, because "
    "its scale moves with the stress and the policy. Each replicate has one network of each shape, "
    "under all stresses and both policies, and the comparisons are paired on it. Intervals are at "
    "95%, each by itself. A bold entry is clearly not zero, after Holm's correction over its "
    f"table. A † marks costs whose mean fill rates differ by over {EQUAL_SERVICE} points, so that "
    "they are not at equal service. A policy's column is a mean over the shapes, and the reverse."
)
_NOT_SCORED = (
    "Some levels were not scored under stress, because a report reads no input file, runs none of "
    "your code and cannot draw another release's instances. Use sweep simulate for those."
)


class Answers(NamedTuple):
    service: Entries
    stock: Entries
    nout: Entries
    # Each optimiser against the paper's GA, and then how the stress changes that.
    rivals: Entries
    shifts: Entries


def answer(tuned: Scores, kept: Scores, optimiser: str) -> Answers:
    own = {case: score for case, score in tuned.items() if case.optimiser == optimiser}
    rivals = changes(tuned, tuned, optimiser=PAPERS_GA)
    return Answers(
        tabulate(changes(kept, own, stress=NOMINAL), _FILL_RATE, "policy", "shape"),
        tabulate(changes(own, own, stress=NOMINAL), _COST, "policy", "shape"),
        tabulate(changes(own, own, policy="OUT"), _COST, "shape"),
        tabulate(rivals, _COST, "optimiser"),
        tabulate(beyond_nominal(rivals), _COST, "optimiser"),
    )


def robustness_sections(data: Dataset) -> list[Section]:
    cells = cases(data)
    # The campaign's first setting answers the questions about the model.
    optimiser = next(iter(cells)).optimiser
    tuned, kept = tuned_scores(cells), kept_scores(cells, optimiser)
    answers = answer(tuned, kept, optimiser)
    shapes = list(dict.fromkeys(case.shape for case in cells))
    opening: list[Block] = [*_sentences(answers, shapes), *_figure(answers, shapes)]
    if answers.stock and not answers.service:
        opening.append(_NOT_SCORED)
    missed = sum(result.metrics.get("target_met") == 0 for result in data.finished())
    method: list[Block] = [
        _METHOD,
        f"The first three answers are those of {optimiser}. {census(data)} "
        f"{counted(missed, 'search', 'searches')} missed the target on the demand searched.",
        *gaps(data),
        Attachment(_scores_table(tuned, kept)),
    ]
    return [
        Section("What we find", opening),
        Section("Results", list(_tables(answers))),
        Section("Method", method),
    ]


def _sentences(answers: Answers, shapes: Sequence[str]) -> Iterator[str]:
    if worst := _extreme(answers.service, shapes, -1):
        yield f"Levels that were tuned without the stress lose most service under {worst} points."
    if dearest := _extreme(answers.stock, shapes, 1):
        yield f"Tuning with the stress switched on adds most stock under {dearest} percent."
    for shape in shapes:
        if column := [row[shape] for row in answers.nout.values() if shape in row]:
            signs = Counter(entry.sign * entry.is_at_equal_service for entry in column)
            yield (
                f"{shape.capitalize()}: at equal service, NOUT is clearly cheaper than OUT in "
                f"{signs[-1]} of {counted(len(column), 'condition')}, and dearer in {signs[1]}."
            )
    if shifts := [entry for row in answers.shifts.values() for entry in row.values()]:
        clear = sum(entry.sign != 0 for entry in shifts)
        yield (
            f"A stress clearly changes how a rival compares with the paper's GA in {clear} of "
            f"{counted(len(shifts), 'comparison')}."
        )


def _extreme(entries: Entries, shapes: Sequence[str], direction: int) -> str:
    found = [
        (direction * entry.value.mean, f"{stress.lower()} ({column}): {entry.value}")
        for stress, row in entries.items()
        for column, entry in row.items()
        if column in shapes and entry.value.n
    ]
    return max(found)[1] if found else ""


def _tables(answers: Answers) -> Iterator[Table]:
    titles = {
        "service": "Nominal levels under stress: the change in fill rate, in points",
        "stock": "Levels tuned under stress: the change in holding cost, in percent",
        "nout": "NOUT against OUT, each tuned under the stress: the change in cost, in percent",
        "rivals": "Other optimisers against the paper's GA: the change in cost, in percent",
        "shifts": "How the stress moves those changes, in points of percent",
    }
    for name, entries in answers._asdict().items():
        rows = [
            {"stress": stress} | {key: _shown(each, name != "service") for key, each in row.items()}
            for stress, row in entries.items()
        ]
        if rows:
            yield Table.from_rows(f"robustness_{name}", titles[name], rows)


def _shown(entry: TestedChange, is_cost: bool) -> Any:
    value = Best(entry.value) if entry.sign else entry.value
    return (
        Marked(value, "†", is_before=True) if is_cost and not entry.is_at_equal_service else value
    )


def _scores_table(tuned: Scores, kept: Scores) -> Table:
    def row(case: Case, levels: str, scores: Scores) -> dict[str, Any]:
        means = {key: estimate(each.values()) for key, each in scores[case]._asdict().items()}
        return case._asdict() | {"levels": levels} | means

    rows = [row(case, "tuned", tuned) for case in tuned]
    rows += [row(case, "nominal", kept) for case in kept if case.stress != NOMINAL]
    return Table.from_rows("robustness_scores", "Every cost and fill rate on the hold-out", rows)


def _figure(answers: Answers, shapes: Sequence[str]) -> Iterator[Figure]:
    stresses = list(dict.fromkeys([*answers.nout, *answers.stock]))
    parts = [
        (answers.service, "Nominal levels under stress", "change in fill rate, points"),
        (answers.stock, "Levels tuned under stress", "change in holding cost, %"),
        (answers.nout, "NOUT against OUT", "change in holding cost, %"),
    ]
    panels: list[plots.Panel] = []
    for entries, title, label in parts:
        if entries:
            dots = _dots(entries, stresses, shapes, is_named=not panels)
            panels.append(plots.panel(label, "", dots, title=title))
    if panels:
        title = "Each stress on each shape, with 95% intervals"
        yield Figure("robustness", title, panels, size=(3.5, 1.2 + 0.36 * len(stresses)))


def _dots(
    entries: Entries, stresses: Sequence[str], shapes: Sequence[str], is_named: bool
) -> plots.Panel:
    def draw(axes: Any) -> None:
        axes.axvline(0, color=plots.INK, linewidth=0.8)
        for place, shape in enumerate(shapes):
            rows = [row for row, stress in enumerate(stresses) if shape in entries.get(stress, {})]
            values = [entries[stresses[row]][shape].value for row in rows]
            means, heights = [each.mean for each in values], np.array(rows, float)
            heights += 0.7 * ((place + 0.5) / len(shapes) - 0.5)
            margins = np.nan_to_num([each.margin for each in values])
            colour = plots.COLOURS[place % len(plots.COLOURS)]
            axes.hlines(heights, means - margins, means + margins, color=colour, linewidth=1)
            axes.plot(means, heights, "o", color=colour, label=shape)
        axes.set_yticks(range(len(stresses)), stresses if is_named else [""] * len(stresses))
        axes.set_yticks(np.arange(len(stresses)) + 0.5, minor=True)
        axes.tick_params(axis="y", which="both", length=0)
        axes.set_ylim(len(stresses) - 0.5, -0.5)
        axes.grid(axis="y", visible=False)
        axes.grid(axis="y", which="minor")

    return draw
