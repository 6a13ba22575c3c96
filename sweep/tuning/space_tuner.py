"""Runs the search of a space in a session, and confirms its winner."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache

import numpy as np
from threadpoolctl import ThreadpoolController

from sweep.campaigns.session import Session
from sweep.config.cells import CellMaker
from sweep.config.grid import GivenValue, Grid, Point, axis
from sweep.config.scheduler import check_space, schedule_campaigns
from sweep.config.sections import with_whole_lists
from sweep.config.space import Space
from sweep.core.manifest import Manifest, TuningRecord
from sweep.core.result import Result
from sweep.core.schedule import Schedule
from sweep.core.trial import Trial
from sweep.store.campaign import Store
from sweep.support.errors import InputError, StocksweepError
from sweep.support.files import digest
from sweep.support.log import log
from sweep.support.wording import counted
from sweep.tuning.base import Contestants, Tuner, TuningOutcome
from sweep.tuning.blocks import FEW_INSTANCES, Blocks
from sweep.tuning.budget import Allotment, most_trials
from sweep.tuning.candidates import Candidates
from sweep.tuning.findings import ranking_rows, tuning_record
from sweep.tuning.history import Inheritance, PastBudgets
from sweep.tuning.noise import is_deterministic
from sweep.tuning.scores import Scores
from sweep.tuning.space_search import SpaceSearch, Step
from sweep.tuning.standings import Request
from sweep.tuning.starts import choose_rival, default_setting, given_start, packaged_starts
from sweep.tuning.stored import earlier_winner, in_space, new_inheritance, whole_requests

_CHECKED_SAMPLES = 32


class SpaceTuner(Tuner):
    def __init__(self, grid: Grid, starts: Sequence[Point] = ()) -> None:
        maker = CellMaker()
        if given := grid.values("samples"):
            raise given[0].error("samples", "that is for sweep run. Here, set tune.budget")
        self._grid = with_whole_lists(grid, maker.sections)
        space = Space.of(self._grid)
        check_space(space, maker)
        self.schedule = _sample(space, maker)
        self.candidates = candidates = Candidates(space, maker, self.schedule.axes)
        self.is_deterministic = is_deterministic(self._grid, self.schedule)
        self._seed, options = self.schedule.trials[0].cell.seed, self.schedule.tuning
        self._total = most_trials(options)
        self._given = [given_start(candidates, start) for start in starts]
        self._default = default_setting(candidates)
        packaged = packaged_starts(candidates, self._default) if options.warm_start else ()
        self._packaged = list(packaged)
        self._rival = choose_rival(candidates, self.schedule, [self._default, *self._given])
        # This shows a faulty instance before any work.
        candidates.cells(self._rival)
        # With few instances, a setting's mean over all of them is what the model learns best.
        instances = len(candidates.instances)
        is_affordable = self._total // instances >= 5 * len(space.dimensions) + 20
        self._divide(is_bundled=instances <= FEW_INSTANCES and is_affordable)
        self._division.check(self._total)
        self._inherited: dict[Request, list[Trial]] = {}
        self._spent: list[Trial] = []

    def announcement(self) -> str:
        keys = counted(len(self.candidates.space.dimensions), "key")
        instances = counted(len(self.candidates.instances), "instance")
        seconds = self.schedule.tuning.time_budget
        limit = f"{self._total:,} trials"
        limit = f"{seconds:,g} seconds, in at most {limit}" if seconds else limit
        return f"Tuning {keys} on {instances}, with {limit}."

    def opening(self) -> Schedule:
        """The first batch, as it would be in an empty campaign."""
        step = next(self.start_search(lambda _: -math.inf))
        return replace(self.schedule, trials=self.trials(step.requests))

    def contestants(self, outcome: TuningOutcome | None) -> Contestants:
        winner = self._winner if outcome else self._rival
        points = (self.candidates.settings[each].point for each in (winner, self._rival))
        return Contestants(next(points), next(points), self._rival_name(), self._grid)

    def trials(self, requests: Iterable[Request]) -> list[Trial]:
        return [trial for request in requests for trial in self._trials_of(request)]

    def run(self, session: Session) -> TuningOutcome:
        store, scores = Store.of(self.schedule), Scores(self.schedule)
        cells = [*(each.cell for each in self.schedule.trials), *self.candidates.cells(self._rival)]
        space_id = digest(repr((sorted(cell.id for cell in cells), self.schedule.goal.settle())))
        history, earlier = PastBudgets(store, space_id), store.manifest()
        options = self.schedule.tuning.model_dump(exclude={"test_instances", "metric", "direction"})
        given = [self.candidates.values(each) for each in self._given]
        tuning_id = digest(repr((options, given, self.is_deterministic)))
        if (
            history.is_first
            and earlier_winner(self.candidates, self.schedule, earlier, scores) is not None
        ):
            history.spend(earlier.trials())
        inheritance = history.inheritance(tuning_id) or new_inheritance(
            self.candidates, self.schedule, store, scores, history
        )
        self._inherit(inheritance, scores)
        # The last digits of linear algebra depend on the number of threads.
        libraries = ThreadpoolController()
        affordable = self._affordable(self._spent, scores)
        if self._spent and self._division.of(affordable, len(self._spent)).search < 1:
            with libraries.limit(limits=1):
                return self._keep(earlier, scores, session)
        history.begin(tuning_id, inheritance)
        steps = self._timed(self.start_search(scores.of, inheritance.starts), scores)
        asked, awaited = {trial.id: trial for trial in self._spent}, list[Trial]()

        def follow(results: Sequence[Result]) -> list[Trial]:
            nonlocal awaited
            scores.add(results)
            wanted: dict[str, Trial] = {}
            while all(map(scores.has, awaited)):
                scores.take(awaited)
                with libraries.limit(limits=1):
                    step = next(steps, None)
                if step is None:
                    break
                wanted |= {t.id: t for t in self.trials(step.requests) if t.id not in asked}
                asked.update(wanted)
                awaited = self.trials(step.awaited)
            return list(wanted.values())

        try:
            session.run_open_ended(self.schedule, follow, affordable - len(self._spent))
        finally:
            history.spend(asked)
        if session.has_stopped:
            raise StocksweepError(f"trials failed. See sweep logs {self.schedule.location.name}.")
        scores.take(self.trials(self.search.standings.scores), at_once=True)
        contest = self._winner, self._rival, self._rival_name()
        record = tuning_record(self.search, scores.goal, contest, self._confirmed, self._trials_of)
        return self._conclude(list(asked.values()), record, scores, session)

    def start_search(
        self, score: Callable[[str], float], stored: Sequence[Sequence[float]] = ()
    ) -> Iterator[Step]:
        """`score` takes a trial's id. `stored` are further places to start from."""
        self._begin_search(score)
        found = (self.candidates.add(np.array(shares)) for shares in stored)
        starts = [*self._given, *(each for each in found if each is not None), *self._packaged]
        if self._division.tries_rival and self._division.blocks.is_exact:
            starts.append(self._rival)
        yield from self.search.steps(list(dict.fromkeys(starts)))
        self._winner = self.search.ranking[0]
        pair = dict.fromkeys([self._winner, self._rival])
        requests = self.search.on_next_blocks(pair, self.search.budget.confirm)
        self._confirmed = list(dict.fromkeys(request.block for request in requests))
        yield Step(requests, requests)

    def _begin_search(self, score: Callable[[str], float]) -> None:
        ids = cache(lambda request: [trial.id for trial in self._trials_of(request)])
        trials, spent = self._total, len(self._spent)
        if self.schedule.tuning.time_budget:
            # Until the first trials have been timed.
            trials = min(trials, spent + self._division.least() + 2 * self._division.blocks.width)
        blocks, budget = self._division.blocks, self._division.of(trials, spent)
        self.search = SpaceSearch(
            self.candidates, blocks, budget, self._seed, lambda each: list(map(score, ids(each)))
        )
        self.search.inherit(list(self._inherited))

    def _timed(self, steps: Iterator[Step], scores: Scores) -> Iterator[Step]:
        """The budget follows the times of the trials that were awaited, which are stored."""
        timed = list(self._spent)
        for step in steps:
            yield step
            if self.schedule.tuning.time_budget and step.awaited:
                timed += self.trials(step.awaited)
                trials = self._affordable(timed, scores)
                self.search.budget = self._division.of(trials, len(self._spent))

    def _affordable(self, timed: Sequence[Trial], scores: Scores) -> int:
        """The trials in all, if the rest take as long as these."""
        if not (seconds := self.schedule.tuning.time_budget) or not timed:
            return self._total
        return min(int(len(timed) * seconds / max(scores.seconds(timed), 1e-9)), self._total)

    def _rival_name(self) -> str:
        return "the default" if self._default is not None else self.candidates.label(self._rival)

    def _divide(self, is_bundled: bool) -> None:
        candidates = self.candidates
        blocks = Blocks(len(candidates.instances), is_bundled, self.is_deterministic, self._seed)
        tries_rival = self._default is None or self._default in [*self._given, *self._packaged]
        self._division = Allotment(self.schedule.tuning, len(candidates.sizes), blocks, tries_rival)

    def _trials_of(self, request: Request) -> list[Trial]:
        return self._inherited.get(request) or [
            Trial(self.candidates.cell(request.setting, instance), replicate)
            for instance, replicate in self._division.blocks.members(request.block)
        ]

    def _inherit(self, inheritance: Inheritance, scores: Scores) -> None:
        spent, free = (
            [scores.stored[trial] for trial in trials if trial in scores.stored]
            for trials in (inheritance.spent, inheritance.free)
        )
        # A failure is a finding too, and is not tried again.
        scores.add(spent)
        paid = list(in_space(self.candidates, self._rival, spent))
        blocks = self._division.blocks
        if len(whole_requests(paid, blocks)) * blocks.width < len(paid) / 2 and blocks.width > 1:
            self._divide(is_bundled=False)
        stored = [*in_space(self.candidates, self._rival, free), *paid]
        self._inherited = whole_requests(stored, self._division.blocks)
        # The default may lie outside the space, and its trials were paid for all the same.
        cells = {cell.id: cell for cell in self.candidates.cells(self._rival)}
        cells |= {each.trial.cell.id: each.trial.cell for each in paid}
        self._spent = [Trial(cells[r.cell], r.replicate) for r in spent if r.cell in cells]
        scores.take(self.trials(self._inherited))

    def _keep(self, earlier: Manifest, scores: Scores, session: Session) -> TuningOutcome:
        """The budget is spent, so the latest tuning's winner stands."""
        spent = len(self._spent)
        advice = (
            f"{spent:,} trials have already gone to this space. To go on, raise tune.budget to "
            f"{self._division.least(spent, spent):,} or more, and any tune.time_budget with it."
        )
        if (winner := earlier_winner(self.candidates, self.schedule, earlier, scores)) is None:
            raise InputError(f"{advice} To begin anew, give another name.")
        log.info(advice)
        self._winner = winner
        self._begin_search(scores.of)
        return self._conclude(self._spent, TuningRecord(**earlier.tuning), scores, session)

    def _conclude(
        self, trials: list[Trial], record: TuningRecord, scores: Scores, session: Session
    ) -> TuningOutcome:
        self.schedule = replace(self.schedule, goal=scores.settled())
        schedule = replace(self.schedule, trials=trials, tuning_record=record)
        session.describe(schedule)
        rows = ranking_rows(self.search, scores.goal, self._winner)
        return TuningOutcome(schedule, self.candidates.cells(self._winner), rows, record.winner)


def _sample(space: Space, maker: CellMaker) -> Schedule:
    """It shows any key or file to be faulty, and has the campaign's own settings."""
    extras = {"samples": _CHECKED_SAMPLES, "skip_invalid": True, "replicates": 1}
    rest = (each[:2] if len(each) > FEW_INSTANCES else each for each in space.rest.axes)
    grid = Grid((*(dimension.axis for dimension in space.dimensions), *rest))
    grid |= Grid(tuple(axis({key: [GivenValue(each)]}) for key, each in extras.items()))
    (sample,) = schedule_campaigns([[grid]], maker)
    return replace(sample, notes=[note for note in sample.notes if not note.startswith("Left out")])
