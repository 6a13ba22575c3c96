"""Runs a sample of a campaign's trials again, and compares them with what is stored."""

import random
from collections.abc import Sequence
from contextlib import ExitStack, suppress

from sweep.core.job import Job
from sweep.core.options import Execution
from sweep.core.result import Result
from sweep.core.trial import Trial
from sweep.execution.backlog import Backlog
from sweep.execution.executors import open_executor
from sweep.problems.inventory.scoring import is_score
from sweep.reproducing import comparing
from sweep.reproducing.copies import check_copies
from sweep.reproducing.rebuilding import Rebuilder, rebuilding
from sweep.reproducing.scored_cells import rebuilt_scoring
from sweep.store.campaign import Store
from sweep.store.recipes import Recipe
from sweep.support.errors import InputError
from sweep.support.log import log
from sweep.support.verification import Difference, Verification
from sweep.support.version import __version__, installed_versions
from sweep.support.wording import listing, visible
from sweep.usercode import modules

# Those that a result's last digits most often depend on are named first.
_DECISIVE = ("python", "stocksweep", "numpy", "scipy", "numba", "llvmlite", "cma")


def verify_campaign(store: Store, trials: int | None, seed: int) -> Verification:
    """Of all finished trials, if their number is None."""
    if trials is not None and trials < 1:
        raise InputError(f"a sample of {trials} trials proves nothing. Ask for at least one.")
    store.fetch_files()
    snapshot = store.snapshot()
    finished = sorted(trial for trial, state in snapshot.statuses.items() if state == "finished")
    if not finished:
        raise InputError(f"{store.name} has no finished trial to verify. Run it first.")
    chosen = random.Random(seed).sample(finished, min(trials or len(finished), len(finished)))
    sample = sorted(snapshot.results(set(chosen)), key=_by_version_of_code)
    found = Verification(len(finished), len(snapshot.statuses) - len(finished))
    with rebuilding(store) as rebuilder, _Bench() as bench:
        found.code = rebuilder.code(sample)
        announce_code(found.code, rebuilder.recipes, store)
        found.versions = _other_versions(rebuilder.recipes, sample)
        if found.versions:
            pairs = [f"{name} {then} (now {now})" for name, (then, now) in found.versions.items()]
            log.warning(visible(f"It ran with other versions: {listing(pairs, 20)}."))
        for result in sample:
            _verify(result, rebuilder, bench, found)
    check_copies(store, {result.trial: result for result in sample}, found)
    return found


def _by_version_of_code(result: Result) -> tuple[str, str, int, int]:
    versions = [value for key, value in result.settings.items() if key.endswith(".digest")]
    return repr(versions), result.cell, result.replicate, result.run


def announce_code(code: list[str], recipes: Sequence[Recipe], store: Store) -> None:
    files = {n: None for each in recipes for n, file in each.files.items() if file.kind == "code"}
    if not code:
        log.info("This runs only Stocksweep's own code.")
    elif recipes:
        kept = f" Its files: {listing(files, 20)}." if files else ""
        named = listing(code, len(code))
        log.warning(visible(f"This runs code that is stored in {store.folder}: {named}.{kept}"))
    else:
        log.warning(
            visible(f"This runs code that the stored rows name: {listing(code, len(code))}. ")
            + "The campaign has no copy of it, so it is sought in the current folder."
        )


def _other_versions(
    recipes: Sequence[Recipe], rows: Sequence[Result]
) -> dict[str, tuple[str, str]]:
    now = installed_versions()
    used = {pair for recipe in recipes for pair in recipe.versions.items()}
    used |= {("stocksweep", row.version) for row in rows}
    then: dict[str, list[str]] = {}
    for name, version in sorted(used, key=lambda pair: (pair[0] not in _DECISIVE, pair)):
        if now.get(name) != version:
            then.setdefault(name, []).append(version)
    return {name: (" and ".join(each), now.get(name, "missing")) for name, each in then.items()}


def _verify(stored: Result, rebuilder: Rebuilder, bench: "_Bench", found: Verification) -> None:
    if stored.metrics.get("timed_out") and "executor.time_limit" in stored.settings:
        found.only_timed.append(stored.trial)
        return
    try:
        is_search = not is_score(stored.settings)
        trial = rebuilder.trial(stored) if is_search else rebuilt_scoring(stored, rebuilder)
    except InputError as error:
        found.unverified[stored.trial] = f"{stored.name}: {error}"
        return
    _note_other_program(stored, trial, found)
    new = bench.run(trial)
    if not new.finished:
        found.compared += 1
        now = f"failed: {new.reason}"
        found.differences.append(Difference(stored.trial, stored.name, "status", "finished", now))
        return
    differing = comparing.differing(stored, new, stored.version == __version__)
    times = comparing.measured(stored, new)
    # A name such as lead_time is taken for a time only if yet another run gives yet another value.
    if doubtful := comparing.may_be_times(differing.keys() - times):
        unsteady = comparing.differing(new, bench.run(trial), is_same_release=True)
        times |= comparing.with_fitness(doubtful & unsteady.keys(), new)
    found.not_compared = sorted({*found.not_compared, *times})
    differences = [
        Difference(stored.trial, stored.name, column, *pair)
        for column, pair in differing.items()
        if column not in times
    ]
    if differences or comparing.has_findings(new, times):
        found.compared += 1
        found.differences += differences
    else:
        found.only_timed.append(stored.trial)
    found.other_files = sorted({*found.other_files, *_other_files(stored, new)})


def _note_other_program(stored: Result, trial: Trial, found: Verification) -> None:
    then, now = (str(each.get("program.digest")) for each in (stored.settings, trial.cell.settings))
    for name in (parcel.installed_as for parcel in trial.cell.parcels):
        if name and then != now and name not in found.versions:
            found.versions[name] = then, now
            log.warning(visible(f"The program {name} may not be the very file that it ran with."))


class _Bench(ExitStack):
    """Runs trials here. An executor is slow to start, and serves one version of the code."""

    _serves: object = None

    def run(self, trial: Trial) -> Result:
        limit = trial.cell.settings.get("executor.time_limit")
        if self._serves != (needs := (limit, modules.installed())):
            self.close()
            options = Execution.model_validate({"time_limit": limit})
            self._serves, self._executor = needs, self.enter_context(open_executor(options))
        reports = self._executor.execute(Backlog([Job(trial)]), lambda: False)
        (result,) = (result for report in reports for result in report.results)
        return result


def _other_files(stored: Result, new: Result) -> list[str]:
    same = set()
    for name, content in new.files.items():
        with suppress(OSError):
            if stored.folder and (stored.folder / name).read_bytes() == content:
                same.add(name)
    return [name for name in new.files if name not in same]
