"""The hold-out cost and fill rate of each cell, and of its nominal twin's levels in its place."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from engine import NUMERICS_VERSION
from engine.core.streams import Streams
from sweep.analysis.dataset import CellResults, Dataset
from sweep.analysis.statistics import Series
from sweep.config.cells import CellMaker
from sweep.config.grid import GivenValue
from sweep.core.keys import is_path
from sweep.reports.naming import Names
from sweep.studies.ignaciuk2020.tuning_claims import RECOMMENDED
from sweep.support.errors import InputError
from sweep.usercode.modules import is_reference

NOMINAL, PAPERS_GA = "No stress", "the paper's GA"
# Each key's value without the stress, and the words for any other.
_STRESSES: dict[str, tuple[Any, str]] = {
    "network.failure_rate": (0, "failure rate {}"),
    "network.shrinkage": (0, "shrinkage {}"),
    "demand.correlation": (0, "correlation {}"),
    "demand.autocorrelation": (0, "autocorrelation {}"),
    "demand.trend": (0, "trend {}"),
    "network.review_period": (1, "review every {}"),
    "network.pack_size": (0, "packs of {:g}"),
    "network.min_order": (0, "at least {:g}"),
    "network.lead_time_std": (0, "lead times ± {}"),
    "unmet": ("lost", "{}s"),
}


class Case(NamedTuple):
    """A cell, in words. Its shape takes in any other key of the instance that was varied."""

    stress: str
    shape: str
    policy: str
    optimiser: str


class Score(NamedTuple):
    """On the hold-out, by replicate."""

    cost: Series
    fill_rate: Series


Scores = Mapping[Case, Score]


def cases(data: Dataset) -> dict[Case, CellResults]:
    paper = {"algorithm": "cga", **RECOMMENDED}
    names = Names(data, {key: value for key, value in paper.items() if key in data.axes})
    stresses = [key for key in _STRESSES if key in data.axes]
    others = [key for key in data.instance_axes if key not in (*stresses, "policy", "network")]
    with_papers_setting = data.where(paper)
    return {
        Case(
            _stress_of(cell, stresses),
            names.describe(cell.settings, ["network", *others]),
            str(cell["policy"]).upper(),
            PAPERS_GA if cell in with_papers_setting else names.setting(cell),
        ): cell
        for cell in data.cells
    }


def _stress_of(cell: CellResults, keys: list[str]) -> str:
    on = (key for key in keys if cell.settings.get(key, _STRESSES[key][0]) != _STRESSES[key][0])
    return ", ".join(_STRESSES[key][1].format(cell[key]) for key in on).capitalize() or NOMINAL


def tuned_scores(cells: Mapping[Case, CellResults]) -> Scores:
    """Of the levels that were tuned with the stress switched on."""
    return {
        case: Score(cell.values("holdout_holding_cost"), cell.values("holdout_fill_rate"))
        for case, cell in cells.items()
    }


def kept_scores(cells: Mapping[Case, CellResults], optimiser: str) -> Scores:
    """Of the levels that were tuned without it, on the very same hold-out. This simulates."""
    scores, maker = {}, CellMaker()
    for case, cell in cells.items():
        nominal = cells.get(case._replace(stress=NOMINAL))
        if case.optimiser == optimiser and nominal and (settings := _problem_of(cell, maker)):
            scores[case] = _score(nominal, settings)
    return scores


def _score(nominal: CellResults, settings: Any) -> Score:
    measured = {}
    for result in nominal.finished():
        problem = settings.build(Streams(nominal["seed"], result.replicate))
        levels = np.array(result.tables["levels"]["level"])
        measured[result.trial] = problem.describe(levels).metrics
    return Score(
        nominal.series(lambda result: measured[result.trial].get("holdout_holding_cost", np.nan)),
        nominal.series(lambda result: measured[result.trial].get("holdout_fill_rate", np.nan)),
    )


def _problem_of(cell: CellResults, maker: CellMaker) -> Any:
    """None unless this release builds it unaided: a report runs no code that a row names."""
    given = {
        key: value
        for key, value in cell.settings.items()
        if key.partition(".")[0] not in ("algorithm", "islands", "numerics") and value is not None
    }
    is_foreign = any(is_path(key) or is_reference(value) for key, value in given.items())
    if is_foreign or cell["numerics"] != NUMERICS_VERSION:
        return None
    point = {key: GivenValue(value) for key, value in given.items() if not key.endswith(".digest")}
    try:
        return maker.validate("problem", point).value
    except InputError:
        return None
