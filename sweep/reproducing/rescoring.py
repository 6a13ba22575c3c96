"""Schedules the scoring of a campaign's solutions under other conditions, as a new campaign."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from sweep.config.grid import Point
from sweep.config.labels import own_labels
from sweep.config.request import Argument
from sweep.config.values import MAX_TRIALS
from sweep.core.goal import DeclaredGoal
from sweep.core.result import Result
from sweep.core.schedule import Schedule
from sweep.core.trial import Cell, Trial, show
from sweep.planning.report import is_product
from sweep.problems.inventory.scoring import SOURCE, ScoringTask, is_score
from sweep.reproducing.conditions import (
    ScoringRequest,
    keys_with_effect,
    read_conditions,
    refuse_idle_keys,
)
from sweep.reproducing.rebuilding import Rebuilder, rebuilding
from sweep.reproducing.scored_cells import layout, network_of, scoring_cell, scoring_trial, under
from sweep.reproducing.verifying import announce_code
from sweep.store.campaign import Store
from sweep.store.listing import read_listing
from sweep.support.errors import InputError
from sweep.support.wording import counted

_NO_LEVELS = "without stock levels, as those of functions and of other problems are"
_HISTORY = (
    "A history has no unseen periods. Its traces are new draws from all of it, so they are kinder "
    "to the levels than new sales would be."
)


@contextmanager
def scoring_schedule(campaign: str, arguments: Sequence[Argument]) -> Iterator[Schedule]:
    """Run it within the block, which keeps the campaign's stored code loaded."""
    conditions = read_conditions(arguments)
    source = Store.existing(conditions.frame.location.root, campaign)
    target = Store.of(conditions.frame)
    _check_target(target, source)
    source.fetch_files()
    solutions, notes = _solutions(source)
    if (size := len(solutions) * len(conditions.points)) > MAX_TRIALS:
        raise InputError(
            f"that makes {size:,} trials, over the limit of {MAX_TRIALS:,}. Give fewer conditions."
        )
    with rebuilding(source) as rebuilder:
        announce_code(rebuilder.code(solutions), rebuilder.recipes, source)
        trials = _trials(solutions, conditions, rebuilder)
        _check_stored_solutions(target, trials)
        cells = list({trial.cell.id: trial.cell for trial in trials}.values())
        notes += [_HISTORY] * any(row.settings["demand"] == "history" for row in solutions)
        manifest, overridden = source.manifest(), conditions.overridden
        axes = [SOURCE + key if key in overridden else key for key in manifest.axes]
        # Out of its section, "scale" or "mean" would not say what is changed.
        words = {k: [re.sub("[._]", " ", k)] for k in overridden if k.startswith("demand.")}
        yield replace(
            conditions.frame,
            trials=trials,
            axes=[*axes, *overridden],
            given_keys=[key for grid in conditions.request for key in grid.given_keys()],
            request=conditions.request,
            notes=notes,
            goal=DeclaredGoal("fill_rate", True),
            roles=manifest.roles,
            defaults={},
            words=words | conditions.frame.words | manifest.words,
            labels=manifest.labels | own_labels(conditions.request, cells),
            source=source.name,
        )


def _check_target(target: Store, source: Store) -> None:
    is_source = target.folder.resolve() == source.folder.resolve()
    if is_source or not all(map(is_score, read_listing(target).settings.values())):
        what = "is the campaign to be scored" if is_source else "holds other trials than scores"
        raise InputError(
            f"name={target.name} {what}, and scores do not mix with those. Choose another name."
        )


def _solutions(store: Store) -> tuple[list[Result], list[str]]:
    """The rows to score, in the campaign's order, and notes on the others."""
    listing = read_listing(store)
    rows, left_out, fronts = [], Counter[str](), 0
    for row in store.snapshot().results():
        if is_score(row.settings):
            left_out["only scores. Name the campaign that found the solutions"] += 1
        elif is_product(row):
            left_out["a stock plan's. Score its levels.csv, one product at a time"] += 1
        elif row.cell in listing.superseded_cells:
            left_out["superseded by a change to a file or to your code"] += 1
        elif row.settings.get("problem") != "inventory":
            left_out[_NO_LEVELS] += 1
        elif not row.finished:
            left_out["marked as failed"] += 1
        else:
            fronts += "front" in row.tables
            rows.append(replace(row, tables={}, curve=[]))
    if missing := listing.counts()["missing"]:
        left_out["still missing"] = missing
    reasons = [f"{counted(n, 'trial is', 'trials are')} {why}." for why, n in left_out.items()]
    if not rows:
        raise InputError(" ".join([f"{store.name} has no solution to score.", *reasons]))
    notes = [f"Left out of {store.name}: {reason}" for reason in reasons]
    if fronts:
        notes.append(f"Of {counted(fronts, 'front')}, only the fittest solution is scored.")
    place = {cell.id: index for index, cell in enumerate(store.manifest().cells)}
    rows.sort(key=lambda row: (place.get(row.cell, len(place)), row.cell, row.replicate, row.run))
    return rows, notes


def _trials(
    solutions: list[Result], conditions: ScoringRequest, rebuilder: Rebuilder
) -> list[Trial]:
    by_cell: dict[str, list[Result]] = {}
    for row in solutions:
        by_cell.setdefault(row.cell, []).append(row)
    trials: list[Trial] = []
    compared: set[tuple[str, str, int]] = set()
    with_effect: set[str] = set()
    for rows in by_cell.values():
        own, cells = _own_cell(rows[0], rebuilder), dict[str, Cell]()
        # A key that is newer than the row had its default there.
        source = replace(rows[0], settings=own.settings | rows[0].settings)
        for point in conditions.points:
            varied = under(point, rows[0], conditions.scenarios, rebuilder)
            with_effect |= keys_with_effect(point, varied)
            for pair in {(own.problem_id, varied.problem_id, r.replicate) for r in rows} - compared:
                _check_network(own, varied, pair[-1], point)
                compared.add(pair)
            cell = scoring_cell(varied, source, point, conditions.overridden)
            # An override that changes nothing here gives the nominal cell again.
            cells.setdefault(cell.id, cell)
        trials += [scoring_trial(cell, row) for cell in cells.values() for row in rows]
    for point in conditions.points:
        refuse_idle_keys(point, with_effect, varied)
    return trials


def _own_cell(row: Result, rebuilder: Rebuilder) -> Cell:
    if row.settings.get("demand.stacked"):
        raise InputError(
            f"{row.name} ran on fixed scenarios (demand.stacked), so there is no fresh demand. "
            "Score its levels.csv on other scenarios."
        )
    try:
        return rebuilder.trial(row).cell
    except InputError as error:
        raise InputError(f"the instance of {row.name} cannot be rebuilt: {error}") from None


def _check_network(own: Cell, varied: Cell, replicate: int, point: Point) -> None:
    if not point:
        return
    before, after = network_of(own, replicate), network_of(varied, replicate)
    if before.nodes != after.nodes or layout(before) != layout(after):
        keys = [key for key in point if key.partition(".")[0] == "network"] or list(point)
        raise InputError(
            f"{' '.join(f'{key}={show(point[key].value)}' for key in keys)} would change the "
            "nodes or links of a network, and a solution fits only the one that it was found on. "
            "For another network, search again with sweep run."
        )


def _check_stored_solutions(target: Store, trials: list[Trial]) -> None:
    """Should one source trial ever have two solutions, a score must not pass for the other's."""
    tasks = {trial.id: trial.cell.task for trial in trials}
    for row in target.snapshot().results(tasks.keys(), without=["tables"]):
        task = tasks[row.trial]
        if row.finished and isinstance(task, ScoringTask) and list(task.levels) != row.solution:
            raise InputError(
                f"{target.name} has scores of another solution for {row.name}. Choose another name."
            )
