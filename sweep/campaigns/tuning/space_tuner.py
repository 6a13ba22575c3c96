"""Runs the search of a space in a session, and confirms its winner."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from threadpoolctl import ThreadpoolController

from sweep.campaigns.session import Session
from sweep.campaigns.tuning import findings
from sweep.campaigns.tuning.budget import Budget
from sweep.campaigns.tuning.catalogue import Catalogue
from sweep.campaigns.tuning.metrics import Scores, require_metric
from sweep.campaigns.tuning.outcome import TuningOutcome
from sweep.campaigns.tuning.space_search import Request, SpaceSearch, Step
from sweep.campaigns.tuning.starts import default_setting, packaged_starts, stored_starts
from sweep.config.cells import CellMaker
from sweep.config.grid import GivenValue, Grid, axis
from sweep.config.lists import with_whole_lists
from sweep.config.planner import check_space, plan_campaigns
from sweep.config.space import Space
from sweep.core.errors import StocksweepError
from sweep.core.plan import Plan
from sweep.core.result import Result
from sweep.core.trial import Trial, digest
from sweep.core.tuning_record import TuningRecord
from sweep.core.wording import counted
from sweep.reports.table import Number
from sweep.store.campaign import Store

_CHECKED_SAMPLES = 32


class SpaceTuner:
    def __init__(self, grid: Grid) -> None:
        maker = CellMaker()
        if given := grid.values("samples"):
            raise given[0].error("samples", "that is for sweep run. Here, set tune.budget")
        grid = with_whole_lists(grid, maker.sections)
        space = Space.of(grid)
        check_space(space, maker)
        # A sample, which shows any key or file to be faulty, and has the campaign's own settings.
        extras = {"samples": _CHECKED_SAMPLES, "skip_invalid": True, "replicates": 1}
        sampled = grid | Grid(
            tuple(axis({key: [GivenValue(each)]}) for key, each in extras.items())
        )
        (sample,) = plan_campaigns([[sampled]], maker)
        notes = [note for note in sample.notes if not note.startswith("Left out")]
        self.plan = replace(sample, notes=notes)
        require_metric(self.plan)
        self.catalogue = Catalogue(space, maker, self.plan.axes)
        instances = len(self.catalogue.instances)
        self.budget = Budget.divide(self.plan.tuning, len(space.dimensions), instances)
        self._goal = self.plan.tuning.goal
        self._default = default_setting(self.catalogue)

    def announcement(self) -> str:
        keys = counted(len(self.catalogue.space.dimensions), "key")
        instances = counted(len(self.catalogue.instances), "instance")
        return f"Tuning {keys} for {self._goal} on {instances}, with {self.budget.total:,} trials."

    def opening(self) -> Plan:
        """The first batch, as it would be in an empty campaign."""
        step = next(self.start_search(self._starts(None), lambda _: -math.inf))
        return replace(self.plan, trials=self._trials(step.requests))

    def run(self, session: Session) -> TuningOutcome:
        store = Store.of(self.plan)
        scores = Scores(store, self._goal)
        steps = self.start_search(self._starts(store), lambda each: scores[self._trial(each)])
        awaited: list[Trial] = []
        libraries = ThreadpoolController()

        def follow(results: Sequence[Result]) -> list[Trial]:
            nonlocal awaited
            scores.add(results)
            wanted: list[Trial] = []
            while all(map(scores.has, awaited)):
                scores.require_some(awaited)
                # The last digits of linear algebra depend on the number of threads.
                with libraries.limit(limits=1):
                    step = next(steps, None)
                if step is None:
                    break
                wanted += self._trials(step.requests)
                awaited = self._trials(step.awaited)
            return wanted

        session.run_open_ended(self.plan, follow, self.budget.total)
        if session.has_stopped:
            raise StocksweepError(f"trials failed. See sweep logs {self.plan.location.name}.")
        return self._conclude(session)

    def start_search(self, starts: list[int], score: Callable[[Request], float]) -> Iterator[Step]:
        seed = self.plan.trials[0].cell.seed
        self.search = SpaceSearch(self.catalogue, self.budget, seed, starts, score)
        yield from self.search.steps()
        middle = np.full(len(self.catalogue.sizes), 0.5)
        rival = self.catalogue.add(middle) if self._default is None else self._default
        self._pair = self.search.ranking[0], self.search.ranking[-1] if rival is None else rival
        pair = list(dict.fromkeys(self._pair))
        self._confirmation = self.search.on_fresh_replicates(pair, self.budget.confirm)
        yield Step(self._confirmation, self._confirmation)

    def _starts(self, store: Store | None) -> list[int]:
        if not self.plan.tuning.warm_start:
            return []
        starts = list(packaged_starts(self.catalogue, self._default))
        if store:
            cells = sorted(trial.cell.id for trial in self.plan.trials)
            tuning_id = digest(repr((cells, self.budget, self._goal)))
            starts[:0] = stored_starts(self.catalogue, store, self._goal, tuning_id)
        return starts

    def _trial(self, request: Request) -> Trial:
        return self.catalogue.trial(*request)

    def _trials(self, requests: Sequence[Request]) -> list[Trial]:
        return list(map(self._trial, requests))

    def _conclude(self, session: Session) -> TuningOutcome:
        catalogue, search = self.catalogue, self.search
        means = {
            each: self._goal.sign * mean for each, mean in findings.mean_scores(search).items()
        }
        winner, rival = (catalogue.settings[setting].cells for setting in self._pair)
        intervals = catalogue.space.intervals
        record = TuningRecord(
            importance=findings.importance(search),
            log_keys=[each.key for each in intervals if each.interval and each.interval.is_log],
            settings=[(catalogue.values(setting), mean) for setting, mean in means.items()],
            progress=[
                (spent, means[leader]) for spent, leader in search.leaders if leader in means
            ],
            winner=catalogue.values(self._pair[0]),
            rival="the default" if self._default is not None else catalogue.label(self._pair[1]),
            pairs=[(one.id, other.id) for one, other in zip(winner, rival, strict=True)],
            fresh_replicates=sorted({each.replicate for each in self._trials(self._confirmation)}),
        )
        trials = self._trials(list(search.requests))
        plan = replace(self.plan, trials=trials, tuning_record=record)
        session.describe(plan)
        return TuningOutcome(plan, winner, self._rows(means), record.winner)

    def _rows(self, means: dict[int, float]) -> list[dict[str, Any]]:
        search = self.search
        counts = Counter(request.setting for request in search.scores)
        rows: list[dict[str, Any]] = []
        for setting in dict.fromkeys([*search.ranking, *counts]):
            fate = "finalist" if setting in search.finalists else "dropped"
            row = {"setting": self.catalogue.label(setting), "result": fate if rows else "winner"}
            mean = Number(means[setting], ".5g") if setting in means else None
            rows.append(row | {"trials": counts[setting], self._goal.metric: mean})
        return rows
