"""The report of a campaign of scores: what each condition does to fill rate and cost."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from sweep.analysis.dataset import Dataset
from sweep.analysis.statistics import UNKNOWN, Estimate, Series, averaged, estimate
from sweep.problems.inventory.degradation import Degradation, cost, degradations, fill_rate
from sweep.problems.inventory.scoring import SOURCE
from sweep.reports import plots
from sweep.reports.campaign import census, gaps
from sweep.reports.document import Attachment, Block, Figure, Section
from sweep.reports.naming import Names
from sweep.reports.summary import report_summary
from sweep.reports.table import Number, Table
from sweep.reports.versus import key_columns
from sweep.support.wording import counted

_CHANGES: dict[str, Callable[[Degradation], Series]] = {
    "fill_rate_change_points": Degradation.fill_rate_points,
    "cost_change_percent": Degradation.cost_percent,
}
_HEADINGS = {
    "nominal_fill_rate": "nominal fill rate",
    "fill_rate_change_points": "change in fill rate (points)",
    "nominal_cost": "nominal cost",
    "cost_change_percent": "change in cost (%)",
}
_MOST_ROWS, _MOST_INSTANCES, _MOST_CONDITIONS = 40, 12, 16


class DegradationReport:
    """Of the chosen trials. Their nominal ones are read whether or not they are chosen."""

    def __init__(self, data: Dataset, chosen: Dataset) -> None:
        self._data, self._all_names = chosen, Names(data)
        originals, found = degradations(data, chosen)
        self._names = Names(originals)
        self._keys = list(dict.fromkeys(key for each in found for key in each.condition))
        self._levels = {key: self._all_names.levels(key) for key in self._keys}
        found.sort(key=self._condition_order)
        self._by_condition: dict[str, list[Degradation]] = {}
        for each in found:
            self._by_condition.setdefault(self._condition(each), []).append(each)
        place = {cell: n for n, cell in enumerate(self._names.ordered(originals.cells))}
        self._found = sorted(found, key=lambda each: place[each.original])
        self._method = (
            "Each solution is compared with itself under the conditions that it was found in. "
            f"Changes are means over {data.sample}s, each with its own 95% interval."
        )

    def sections(self) -> list[Section]:
        data, summary = self._data, report_summary(self._data, self._all_names)
        closing = [*data.manifest.notes, census(data)]
        if not self._found:
            nothing = "No solution has scores under both its nominal conditions and others."
            return [Section("What we find", [nothing, summary, *gaps(data), *closing])]
        table, has_several = self.table(), len(self._names.data.cells) > 1
        opening: list[Block] = [" ".join(self._sentences()), *[self.overview()] * has_several]
        details: list[Block] = [table if len(table.rows) <= _MOST_ROWS else Attachment(table)]
        return [
            Section("What we find", [*opening, self._figure()]),
            Section("Results", [*details, Attachment(summary), *gaps(data), *closing]),
        ]

    def _sentences(self) -> Iterator[str]:
        means = {name: self._means(group) for name, group in self._by_condition.items()}
        worst = min(means, key=lambda name: means[name][0].mean)
        points, percent = means[worst]
        lead = "The fill rate fares worst under" if len(means) > 1 else "The condition is"
        over = ", on average over all settings and instances" * (len(self._names.data.cells) > 1)
        yield f"{lead} {worst}. It changes the fill rate by {points} points"
        yield f"and the cost by {percent} percent{over}."
        if points.n < 2:
            yield "One replicate gives no interval. Search with replicates=10, and score that."
        if percent.mean < 0 and points.mean < 0:
            yield "That lower cost is no saving: less is in stock, and more demand goes unmet."

    def overview(self) -> Table:
        rows = [
            {"condition": name} | dict(zip(_CHANGES, self._means(group), strict=True))
            for name, group in self._by_condition.items()
        ]
        title = "Change from nominal, on average over all settings and instances"
        return Table.from_rows("conditions", title, rows, self._method, headings=_HEADINGS)

    def table(self) -> Table:
        """report/degradation.csv."""
        names, axes = self._names, self._names.data
        # A key that the searches varied may also be overridden.
        column = {key: SOURCE + key if key in self._keys else key for key in axes.axes}
        rows = []
        for each in self._found:
            keys = {column[k]: each.original[k] for k in axes.instance_axes + axes.setting_axes}
            row: dict[str, Any] = key_columns(keys | {k: each.stressed[k] for k in self._keys})
            row |= {"setting": names.setting(each.original)} if axes.setting_axes else {}
            rows.append(row | {"condition": self._condition(each)} | _figures_of(each))
        note = f"{self._method} Cost is that of holding, and of ordering and waiting if priced."
        title = "Change in fill rate and cost from the nominal conditions"
        hidden = [*map(column.__getitem__, axes.setting_axes), *self._keys]
        return Table.from_rows(
            "degradation",
            title,
            rows,
            note + names.base_in_words(),
            headings=_HEADINGS | {column[key]: names.key(key) for key in axes.instance_axes},
            file_only=[*hidden, "n", "fill_rate", "cost", "cost_change"],
        )

    def _figure(self) -> Figure:
        """A row of panels for each instance; or, with one setting, a colour for each instance."""
        names = self._names
        by_instance: dict[str, list[Degradation]] = {}
        is_one_row = not names.data.setting_axes and len(names.data.cells) <= len(plots.COLOURS)
        for each in self._found:
            by_instance.setdefault("" if is_one_row else names.instance(each.original), []).append(
                each
            )
        name = names.instance if is_one_row else names.setting
        series = {name(each.original): names.colour(each.original) for each in self._found}
        colours = dict(zip(series, plots.COLOURS, strict=False)) if is_one_row else series
        shown, note = [], self._method + names.base_in_words()
        for noun, items, most in (
            ("instances", by_instance, _MOST_INSTANCES),
            ("settings", series, len(plots.COLOURS)),
            ("conditions", self._by_condition, _MOST_CONDITIONS),
        ):
            shown.append(plots.spread(list(items), most))
            note += f" These are {most} of {counted(len(items), noun[:-1])}." * (len(items) > most)
        instances, labels, conditions = shown
        panels = []
        for title in instances:
            at = {(name(each.original), self._condition(each)): each for each in by_instance[title]}
            for place, (heading, change) in enumerate(_CHANGES.items()):
                values = {key: estimate(change(each).values()) for key, each in at.items()}
                rows = {n: [values.get((n, each), UNKNOWN) for each in conditions] for n in labels}
                dots = plots.dots(conditions, {n: (colours[n], rows[n]) for n in rows}, not place)
                panels.append(plots.panel(_HEADINGS[heading], "", dots, title=title))
        lines = max(plots.wrapped(each, 30).count("\n") + 1 for each in conditions)
        height = 1.0 + len(conditions) * max(0.12 + 0.13 * lines, 0.1 + 0.04 * len(labels))
        title = "What each condition does to fill rate and cost"
        return Figure("degradation", title, panels, note, (4.8, height), columns=2)

    def _condition(self, each: Degradation) -> str:
        return self._all_names.describe(each.condition)

    def _condition_order(self, each: Degradation) -> tuple[int, list[int], list[int]]:
        keys = [key for key in self._keys if key in each.condition]
        places = [self._levels[key].index(each.condition[key]) for key in keys]
        return len(keys), list(map(self._keys.index, keys)), places

    @staticmethod
    def _means(group: Sequence[Degradation]) -> list[Estimate]:
        return [estimate(averaged(map(change, group)).values()) for change in _CHANGES.values()]


def _figures_of(each: Degradation) -> dict[str, Any]:
    def mean(series: Series) -> float:
        return estimate(series.values()).mean

    points = estimate(each.fill_rate_points().values())
    return {
        "n": points.n,
        "nominal_fill_rate": Number(mean(each.paired(lambda row, _: fill_rate(row))), ".1%"),
        "fill_rate": mean(each.paired(lambda _, row: fill_rate(row))),
        "fill_rate_change_points": points,
        "nominal_cost": mean(each.paired(lambda row, _: cost(row))),
        "cost": mean(each.paired(lambda _, row: cost(row))),
        "cost_change": estimate(each.paired(lambda one, other: cost(other) - cost(one)).values()),
        "cost_change_percent": estimate(each.cost_percent().values()),
    }
