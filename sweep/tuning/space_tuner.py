"""Runs the search of a space in a session, and confirms its winner."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from threadpoolctl import ThreadpoolController

from sweep.campaigns.session import Session
from sweep.config.cells import CellMaker
from sweep.config.grid import GivenValue, Grid, axis
from sweep.config.scheduler import check_space, schedule_campaigns
from sweep.config.sections import with_whole_lists
from sweep.config.space import Space
from sweep.core.goal import Goal
from sweep.core.manifest import TuningRecord
from sweep.core.result import Result
from sweep.core.schedule import Schedule
from sweep.core.trial import Trial
from sweep.reports.table import Number
from sweep.store.campaign import Store
from sweep.support.errors import StocksweepError
from sweep.support.files import digest
from sweep.support.wording import counted
from sweep.tuning.base import Tuner, TuningOutcome
from sweep.tuning.budget import Budget
from sweep.tuning.candidates import Candidates
from sweep.tuning.scores import Scores
from sweep.tuning.space_search import Request, SpaceSearch, Step, importance, mean_scores
from sweep.tuning.starts import default_setting, packaged_starts, stored_starts

_CHECKED_SAMPLES = 32


class SpaceTuner(Tuner):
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
        (sample,) = schedule_campaigns([[sampled]], maker)
        notes = [note for note in sample.notes if not note.startswith("Left out")]
        self.schedule = replace(sample, notes=notes)
        self.candidates = Candidates(space, maker, self.schedule.axes)
        instances = len(self.candidates.instances)
        self.budget = Budget.divide(self.schedule.tuning, len(space.dimensions), instances)
        self._default = default_setting(self.candidates)

    def announcement(self) -> str:
        keys = counted(len(self.candidates.space.dimensions), "key")
        instances = counted(len(self.candidates.instances), "instance")
        return f"Tuning {keys} on {instances}, with {self.budget.total:,} trials."

    def opening(self) -> Schedule:
        """The first batch, as it would be in an empty campaign."""
        step = next(self.start_search(self._starts(None), lambda _: -math.inf))
        return replace(self.schedule, trials=self._trials(step.requests))

    def run(self, session: Session) -> TuningOutcome:
        store = Store.of(self.schedule)
        scores = Scores(self.schedule)
        steps = self.start_search(self._starts(store), lambda each: scores[self._trial(each)])
        awaited: list[Trial] = []
        libraries = ThreadpoolController()

        def follow(results: Sequence[Result]) -> list[Trial]:
            nonlocal awaited
            scores.add(results)
            wanted: list[Trial] = []
            while all(map(scores.has, awaited)):
                scores.take(awaited)
                # The last digits of linear algebra depend on the number of threads.
                with libraries.limit(limits=1):
                    step = next(steps, None)
                if step is None:
                    break
                wanted += self._trials(step.requests)
                awaited = self._trials(step.awaited)
            return wanted

        session.run_open_ended(self.schedule, follow, self.budget.total)
        if session.has_stopped:
            raise StocksweepError(f"trials failed. See sweep logs {self.schedule.location.name}.")
        self.schedule = replace(self.schedule, goal=scores.settled())
        return self._conclude(session, scores.goal)

    def start_search(self, starts: list[int], score: Callable[[Request], float]) -> Iterator[Step]:
        seed = self.schedule.trials[0].cell.seed
        self.search = SpaceSearch(self.candidates, self.budget, seed, starts, score)
        yield from self.search.steps()
        middle = np.full(len(self.candidates.sizes), 0.5)
        rival = self.candidates.add(middle) if self._default is None else self._default
        self._pair = self.search.ranking[0], self.search.ranking[-1] if rival is None else rival
        pair = list(dict.fromkeys(self._pair))
        self._confirmation = self.search.on_fresh_replicates(pair, self.budget.confirm)
        yield Step(self._confirmation, self._confirmation)

    def _starts(self, store: Store | None) -> list[int]:
        if not self.schedule.tuning.warm_start:
            return []
        starts = list(packaged_starts(self.candidates, self._default))
        if store:
            cells = sorted(trial.cell.id for trial in self.schedule.trials)
            tuning_id = digest(repr((cells, self.budget, self.schedule.goal.settle())))
            starts[:0] = stored_starts(self.candidates, store, self.schedule, tuning_id)
        return starts

    def _trial(self, request: Request) -> Trial:
        return self.candidates.trial(*request)

    def _trials(self, requests: Sequence[Request]) -> list[Trial]:
        return list(map(self._trial, requests))

    def _conclude(self, session: Session, goal: Goal) -> TuningOutcome:
        candidates, search = self.candidates, self.search
        means = {each: goal.sign * mean for each, mean in mean_scores(search).items()}
        winner, rival = (candidates.settings[setting].cells for setting in self._pair)
        intervals = candidates.space.intervals
        record = TuningRecord(
            importance=importance(search),
            log_keys=[each.key for each in intervals if each.interval and each.interval.is_log],
            settings=[(candidates.values(setting), mean) for setting, mean in means.items()],
            progress=[
                (spent, means[leader]) for spent, leader in search.leaders if leader in means
            ],
            winner=candidates.values(self._pair[0]),
            rival="the default" if self._default is not None else candidates.label(self._pair[1]),
            pairs=[(one.id, other.id) for one, other in zip(winner, rival, strict=True)],
            fresh_replicates=sorted({each.replicate for each in self._trials(self._confirmation)}),
        )
        trials = self._trials(list(search.requests))
        schedule = replace(self.schedule, trials=trials, tuning_record=record)
        session.describe(schedule)
        return TuningOutcome(schedule, winner, self._rows(means, goal.metric), record.winner)

    def _rows(self, means: dict[int, float], metric: str) -> list[dict[str, Any]]:
        search = self.search
        counts = Counter(request.setting for request in search.scores)
        rows: list[dict[str, Any]] = []
        for setting in dict.fromkeys([*search.ranking, *counts]):
            fate = "finalist" if setting in search.finalists else "dropped"
            row = {"setting": self.candidates.label(setting), "result": fate if rows else "winner"}
            mean = Number(means[setting], ".5g") if setting in means else None
            rows.append(row | {"trials": counts[setting], metric: mean})
        return rows
