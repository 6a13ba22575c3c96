"""What a report is asked: about which trials, against which setting, by what, at what budget."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import Any, Self

from engine.core.spelling import suggest
from sweep.analysis.dataset import Dataset
from sweep.core.goal import DeclaredGoal, Goal
from sweep.core.trial import show
from sweep.support.errors import InputError

_IS_MAXIMISED = {
    verb + ending: verb == "max" for verb in ("max", "min") for ending in ("", "imize", "imise")
}


@dataclass(frozen=True)
class Question:
    """Keys' values are texts, as they are typed."""

    filters: Mapping[str, str] = field(default_factory=dict)
    baseline: Mapping[str, str] = field(default_factory=dict)
    goal: DeclaredGoal = DeclaredGoal()  # noqa: RUF009
    evaluations: int | None = None

    @classmethod
    def of(
        cls,
        words: Mapping[str, str],
        baseline: Mapping[str, str],
        metric: str | None,
        direction: str | None,
        evaluations: int | None,
    ) -> Self:
        """`metric` and `direction` may also be among the words, as for `sweep run`."""
        filters = dict(words)
        metric = _given_once("metric", metric, filters.pop("metric", None))
        direction = _given_once("direction", direction, filters.pop("direction", None))
        if direction is not None and direction not in _IS_MAXIMISED:
            raise InputError(f"--direction {direction}: write maximize or minimize.")
        is_count = isinstance(evaluations, Integral) and not isinstance(evaluations, bool)
        if evaluations is not None and not (is_count and evaluations > 0):
            raise InputError(f"--evaluations {evaluations!r}: give a whole number of at least 1.")
        goal = DeclaredGoal(metric, _IS_MAXIMISED.get(direction or ""))
        return cls(filters, baseline, goal, evaluations)

    def applied_to(self, data: Dataset) -> Dataset:
        """With its goal, and at its budget."""
        if self.goal != DeclaredGoal():
            data = _with_goal(data, self.goal)
        return _at_budget(data, self.evaluations) if self.evaluations else data

    def scope(self, data: Dataset) -> Iterator[str]:
        """What a reader must know of it. `data` is the campaign as it ran."""
        if self.filters:
            chosen = " and ".join(f"{key}={text}" for key, text in self.filters.items())
            yield f"This report covers only the trials with {chosen}."
        if self.evaluations:
            yield f"The fitness is the best that was found by {self.evaluations:,} evaluations."
            yield "Other metrics and solutions are those at a search's end."
            most = max(each.metrics.get("evaluations", 0) for each in data.finished())
            if most < self.evaluations:
                yield f"No search went beyond {most:,.0f}, and each keeps its last value."


def pairs(words: Any) -> dict[str, str]:
    """From `key=value` words and dicts, or lists of them."""
    found: dict[str, str] = {}
    for key, text in _pairs(words):
        if key in found:
            raise InputError(f"{key} is given twice. Give each key once.")
        found[key] = text
    return found


def _pairs(words: Any, prefix: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(words, Mapping):
        for key, value in words.items():
            if isinstance(value, Mapping):
                yield from _pairs(value, f"{prefix}{key}.")
            else:
                yield f"{prefix}{key}", _as_typed(value)
    elif isinstance(words, list | tuple):
        for word in words:
            yield from _pairs(word)
    elif words is not None:
        key, _, text = str(words).partition("=")
        if not (key and text):
            raise InputError(f"'{words}' is not KEY=VALUE, such as algorithm.selection=sus.")
        yield key, text


def _as_typed(value: Any) -> str:
    value = value.tolist() if hasattr(value, "tolist") else value
    return ",".join(map(_as_typed, value)) if isinstance(value, list | range) else show(value)


def _given_once(name: str, option: str | None, word: str | None) -> str | None:
    if option is not None and word is not None and option != word:
        raise InputError(f"--{name} {option} and {name}={word} are the same option. Keep one.")
    return word if option is None else option


def _with_goal(data: Dataset, asked: DeclaredGoal) -> Dataset:
    finished = data.finished()
    known = dict.fromkeys(name for result in finished for name in result.metrics)
    metric = data.goal.metric if asked.metric is None else asked.metric
    if known and metric not in known:
        raise InputError(f"--metric {metric}: the trials have none. {suggest(str(metric), known)}")
    declared = DeclaredGoal(metric, asked.is_maximised)
    # The direction that the campaign declared is that of its own metric.
    if asked.is_maximised is None and declared.settle(finished).metric == data.goal.metric:
        declared = DeclaredGoal(metric, data.manifest.goal.is_maximised)
    judged = data.subset(data.cells)
    judged.manifest, judged.goal = replace(data.manifest, goal=declared), declared.settle(finished)
    return judged


def _at_budget(data: Dataset, evaluations: int) -> Dataset:
    option = f"--evaluations {evaluations}"
    starts = [int(result.curve[0][1]) for result in data.finished() if len(result.curve)]
    if not starts:
        raise InputError(f"{option}: no trial has recorded the course of a search. Leave it out.")
    if data.goal != Goal():
        raise InputError(
            f"{option}: a search records only its highest fitness on the way, and this report "
            f"judges by {data.goal}. Leave it out, or give --metric fitness."
        )
    if evaluations < max(starts):
        raise InputError(
            f"{option}: some searches have their first result only after {max(starts):,} "
            "evaluations. Give at least that, or choose other trials with KEY=VALUE."
        )
    return data.at_evaluations(evaluations)
