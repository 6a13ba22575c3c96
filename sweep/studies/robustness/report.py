"""The four answers, in sentences and in tables."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from sweep.analysis.dataset import Dataset
from sweep.analysis.statistics import estimate
from sweep.reports.campaign import census, gaps
from sweep.reports.document import Attachment, Block, Section
from sweep.reports.table import Best, Marked, Table
from sweep.studies.robustness.comparisons import (
    EQUAL_SERVICE,
    MEAN,
    Answers,
    Entries,
    TestedChange,
    answer,
)
from sweep.studies.robustness.figure import stress_figure
from sweep.studies.robustness.scores import (
    NOMINAL,
    Case,
    Scores,
    cases,
    kept_scores,
    tuned_scores,
)
from sweep.support.wording import counted

_METHOD = (
    "Every figure is from hold-out demand, which no search saw. Fitness is not compared, because "
    "its scale moves with the stress and the policy. Each replicate has one network of each shape, "
    "under all stresses and both policies, and the comparisons are paired on it. Intervals are at "
    "95%, each by itself. A bold entry is clearly not zero, after Holm's correction over its "
    f"table. A † marks costs whose mean fill rates differ by over {EQUAL_SERVICE} points, so that "
    "they are not at equal service. A policy's column is a mean over the shapes, and the reverse. "
    "A node that supplies no other orders alike under both policies, so any lead comes from "
    "the other nodes."
)
_SCALE = (
    "A change in cost is in percent of the mean cost that it starts from, which its interval takes "
    "as fixed. This scale was chosen after the first results: each replicate's own cost was meant "
    "to serve, but on some meshes that is almost zero. The means over all conditions were added "
    "then too."
)
_NOT_SCORED = (
    "Some levels were not scored under stress, because a report reads no input file, runs none of "
    "your code and cannot draw another release's instances. Use sweep simulate for those."
)


def robustness_sections(data: Dataset) -> list[Section]:
    cells = cases(data)
    # The campaign's first setting answers the questions about the model.
    optimiser = next(iter(cells)).optimiser
    tuned, kept = tuned_scores(cells), kept_scores(cells, optimiser)
    answers = answer(tuned, kept, optimiser)
    shapes = list(dict.fromkeys(case.shape for case in cells))
    opening: list[Block] = [*_sentences(answers, shapes), *stress_figure(answers, shapes)]
    if answers.stock and not answers.service:
        opening.append(_NOT_SCORED)
    missed = sum(result.metrics.get("target_met") == 0 for result in data.finished())
    method: list[Block] = [
        _METHOD,
        _SCALE,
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
    if span := _span(answers.service, shapes):
        yield f"Under stress, the fill rate of nominal levels changes, in points, by {span}."
    if span := _span(answers.stock, shapes):
        yield f"Tuning with the stress switched on changes the cost, in percent, by {span}."
    for shape in shapes:
        if column := [row[shape] for row in answers.nout.values() if shape in row]:
            signs = Counter(entry.sign * entry.is_at_equal_service for entry in column)
            yield (
                f"{shape.capitalize()}: at equal service, NOUT is clearly cheaper than OUT in "
                f"{signs[-1]} of {counted(len(column), 'condition')}, and dearer in {signs[1]}."
            )
    if means := answers.rivals.get(MEAN):
        rows = (row for stress, row in answers.shifts.items() if stress != MEAN)
        moved = [entry.sign != 0 for row in rows for entry in row.values()]
        each = "; ".join(f"{entry.value} ({name})" for name, entry in means.items())
        yield (
            "Over all conditions, the cost differs from that of the paper's GA, in percent, by "
            f"{each}. A stress clearly moves that in {sum(moved)} of "
            f"{counted(len(moved), 'comparison')}."
        )


def _span(entries: Entries, shapes: Sequence[str]) -> str:
    """The lowest entry of any shape, and the highest."""
    found = sorted(
        (entry.value.mean, f"{entry.value} ({stress.lower()}, {column})")
        for stress, row in entries.items()
        for column, entry in row.items()
        if column in shapes and entry.value.n
    )
    return f"between {found[0][1]} and {found[-1][1]}" if found else ""


def _tables(answers: Answers) -> Iterator[Table]:
    titles = {
        "service": "Nominal levels under stress: the change in fill rate, in points",
        "held": "Nominal levels under stress: the change in holding cost, in percent",
        "stock": "Levels tuned under stress: the change in holding cost, in percent",
        "nout": "NOUT against OUT, each tuned under the stress: the change in cost, in percent",
        "rivals": "Other optimisers against the paper's GA: the change in cost, in percent",
        "shifts": "How the stress moves those changes, in points of percent",
    }
    for name, entries in answers._asdict().items():
        is_tuned = name not in ("service", "held")
        rows = [
            {"stress": stress} | {key: _shown(each, is_tuned) for key, each in row.items()}
            for stress, row in entries.items()
        ]
        if rows:
            yield Table.from_rows(f"robustness_{name}", titles[name], rows)


def _shown(entry: TestedChange, needs_equal_service: bool) -> Any:
    value = Best(entry.value) if entry.sign else entry.value
    is_unequal = needs_equal_service and not entry.is_at_equal_service
    return Marked(value, "†", is_before=True) if is_unequal else value


def _scores_table(tuned: Scores, kept: Scores) -> Table:
    def row(case: Case, levels: str, scores: Scores) -> dict[str, Any]:
        means = {key: estimate(each.values()) for key, each in scores[case]._asdict().items()}
        return case._asdict() | {"levels": levels} | means

    rows = [row(case, "tuned", tuned) for case in tuned]
    rows += [row(case, "nominal", kept) for case in kept if case.stress != NOMINAL]
    return Table.from_rows("robustness_scores", "Every cost and fill rate on the hold-out", rows)
