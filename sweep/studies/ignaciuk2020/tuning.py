"""Tables 2 to 6: one part of the GA at a time, and then all of them together."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from statistics import fmean
from typing import Any, NamedTuple

from sweep.analysis.baseline import Versus
from sweep.analysis.dataset import CellResults, Dataset
from sweep.reports.document import Block
from sweep.reports.figures import convergence_figure
from sweep.reports.naming import Names
from sweep.reports.table import Best, Marked, Number, Table
from sweep.reports.versus import key_columns
from sweep.studies.claim import Claim
from sweep.studies.ignaciuk2020 import tuning_claims as claims
from sweep.studies.ignaciuk2020.tuning_claims import (
    CROSSOVER,
    POINTS,
    POPULATION,
    RATE,
    RECOMMENDED,
    SELECTION,
)
from sweep.studies.published import published
from sweep.studies.study import Study

_INSTANCE = (
    "The paper names no network, policy or weights for this study. Unless overridden, we use "
    "unrestricted random networks {}, with gamma demand over 30 periods, OUT, γ = 1, φ = 10 and "
    "one elite."
)
_SIGNS = {"better": "▲", "worse": "▼"}
_READING = (
    "The mean fitness of n replicates. Each row's best is bold. ▲ is clearly better than the "
    "paper's {}, and ▼ clearly worse, by a paired comparison."
)


class _Factor(NamedTuple):
    """One of Tables 2 to 5."""

    name: str
    title: str
    keys: tuple[str, ...]
    claims: Callable[[Dataset], Iterable[Claim]]
    remark: str = ""

    @property
    def caption(self) -> str:
        """LaTeX puts a number of its own before it."""
        number, subject = self.title.split(": ")
        return f"Fitness by {subject}: the paper's {number}"

    def part_of(self, data: Dataset) -> Dataset:
        """The cells that keep the paper's setting in all other factors that vary."""
        fixed = {k: v for k, v in RECOMMENDED.items() if k not in self.keys and k in data.axes}
        return data.subset(data.where(fixed))


_FACTORS = [
    _Factor(
        "table2",
        "Table 2: population",
        (POPULATION,),
        claims.population_claims,
        "As in the paper, all sizes have the same stop rules, so larger ones spend more.",
    ),
    _Factor(
        "table3",
        "Table 3: selection",
        (SELECTION,),
        claims.selection_claims,
        "The paper is silent on elitism, so the study also runs without.",
    ),
    _Factor(
        "table4",
        "Table 4: crossover",
        (CROSSOVER, POINTS),
        claims.crossover_claims,
        "Our copy of the paper lacks this table's values; the claim is from its text.",
    ),
    _Factor("table5", "Table 5: mutation", (RATE,), claims.mutation_claims),
]


def _tables(
    factor: _Factor, cells: Sequence[CellResults], names: Names, versus: Sequence[Versus]
) -> Iterator[Table]:
    """Ours, with a row for each instance. The paper's stands apart: none of these is its own."""
    verdicts = {each.cell: each.verdict for each in versus}
    instances: dict[str, dict[str, CellResults]] = {}
    key = factor.keys[0]
    order = {level: place for place, level in enumerate(names.levels(key))}
    for cell in sorted(
        cells, key=lambda cell: (names.instance_order(cell), order.get(cell[key], 0))
    ):
        if cell.results:
            heading = f"{cell[POINTS]} points" if cell[key] == "k_point" else None
            heading = heading or names.value(key, cell[key])
            instances.setdefault(names.instance(cell), {})[heading] = cell
    rows = [_row(row, names, verdicts) for row in instances.values()]
    note = _READING.format(names.phrase(key, RECOMMENDED[key]))
    title, headings = f"{factor.caption}, run again", names.headings(names.data.instance_axes)
    yield Table.from_rows(factor.name, title, rows, note, headings=headings)
    # Our copy of the paper lacks the values of Table 4.
    if key != CROSSOVER:
        yield _published_table(factor, names)


def _row(
    cells: dict[str, CellResults], names: Names, verdicts: dict[CellResults, str]
) -> dict[str, Any]:
    """Rounds leave unequal replicates, so the means are of those that every cell was given."""
    count = min(len(cell.replicates()) for cell in cells.values())
    scores = {
        heading: [value for number, value in cell.values().items() if number < count]
        for heading, cell in cells.items()
    }
    means = {heading: fmean(values) for heading, values in scores.items() if values}
    first = next(iter(cells.values()))
    row: dict[str, Any] = key_columns({key: first[key] for key in names.data.instance_axes})
    row["n"] = count
    for heading, mean in means.items():
        shown = Number(mean, ".4f")
        sign = _SIGNS.get(verdicts.get(cells[heading], ""), "")
        is_best = mean == max(means.values())
        row[heading] = Marked(Best(shown) if is_best else shown, sign, is_before=True)
    return row


def _published_table(factor: _Factor, names: Names) -> Table:
    theirs, key = published(factor.name), factor.keys[0]
    values = (row["value"] for row in theirs)
    plain = (float(f"{value:g}") if isinstance(value, float) else value for value in values)
    header = [names.value(key, int(v) if key == POPULATION else v) for v in plain]
    quantities = [quantity for quantity in theirs[0] if quantity != "value"]
    rows = [[f"published {each}", *(row[each] for row in theirs)] for each in quantities]
    note = "By Ignaciuk and Wieczorek (2020), on an instance that they do not describe."
    title = f"{factor.caption}, as published"
    return Table(f"published_{factor.name}", title, [names.key(key), *header], rows, note)


def _one_factor(factor: _Factor, data: Dataset, versus: Sequence[Versus]) -> Iterator[Block]:
    yield from _tables(factor, data.cells, Names(data), versus)
    for figure in convergence_figure(Names(data, RECOMMENDED)):
        yield replace(figure, name=f"{factor.name}_convergence")


def _all_factors(data: Dataset, versus: Sequence[Versus]) -> Iterator[Block]:
    names = Names(data, RECOMMENDED)
    for factor in _FACTORS:
        if (part := factor.part_of(data)).finished():
            yield from _tables(factor, part.cells, names, versus)


def _all_claims(data: Dataset) -> Iterator[Claim]:
    for factor in _FACTORS:
        yield from factor.claims(data)


def _best_setting(data: Dataset, versus: Sequence[Versus]) -> Iterator[Block]:
    names, rows = Names(data, RECOMMENDED), []
    instances: dict[str, list[Versus]] = {}
    for each in versus:
        if each.difference.n:
            instances.setdefault(names.instance(each.cell), []).append(each)
    for rivals in instances.values():
        best = max(rivals, key=lambda each: each.difference.mean)
        verdicts = [each.verdict for each in rivals]
        rows.append(
            key_columns(best.instance)
            | {
                "the paper's setting": best.baseline_cell.estimate(),
                "best rival": names.setting(best.cell),
            }
            | {"its lead": best.difference}
            | {each: verdicts.count(each) for each in ("better", "not separable", "worse")}
        )
    theirs = names.describe(RECOMMENDED)
    note = f"The paper recommends {theirs}. The counts are of rivals, against that setting."
    title = "The setting of the paper's Table 6"
    yield Table.from_rows("table6", title, rows, note, headings=names.headings(data.instance_axes))


STUDIES = {
    factor.name: Study(
        factor.title,
        f"{_INSTANCE.format('of all three of its sizes')} {factor.remark}".strip(),
        factor.keys,
        claims=factor.claims,
        baseline={factor.keys[0]: RECOMMENDED[factor.keys[0]]},
        overview=partial(_one_factor, factor),
        group="Tables 2 to 5",
    )
    for factor in _FACTORS
} | {
    "table6": Study(
        "Table 6: the best setting",
        f"{_INSTANCE.format('of its largest size')} Every setting gets the same evaluations.",
        tuple(RECOMMENDED),
        claims=claims.recommendation_claims,
        most_replicates=320,
        baseline=RECOMMENDED,
        overview=_best_setting,
    ),
    "at_scale": Study(
        "Tables 2 to 5 at scale",
        "Each setting differs from the paper's in one key, and all get the same evaluations: "
        "unless overridden, the 10,000 of the shortest run that the paper recommends. Each "
        "replicate draws an unrestricted network and 30 periods of demand, under OUT.",
        (*RECOMMENDED, POINTS),
        claims=_all_claims,
        # Those of its file, so it adds no rounds unless it is given a higher cap.
        most_replicates=6,
        default=False,
        baseline=RECOMMENDED,
        overview=_all_factors,
    ),
}
