"""The Python interface. Its imports wait until they are needed, to keep `sweep --help` quick."""

import html
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sweep.store.bucket_roots import one_command
from sweep.support.verification import Verification

if TYPE_CHECKING:
    import pyarrow as pa

    from sweep.core.schedule import Schedule

Argument = str | os.PathLike[str] | Mapping[str, Any]
Words = str | Mapping[str, Any] | Sequence[str | Mapping[str, Any]]


@dataclass(frozen=True)
class MergeResult:
    """What `merge` did.

    Args:
        added: The number of trials that the campaign gained, or that replaced failed ones.
        conflicts: By trial, how its results differ between folders. The first was kept.

    Examples:
        >>> sweep.merge("a/first", "b/first", name="both").added
        200
    """

    added: int
    conflicts: dict[str, str]


@dataclass(frozen=True)
class TuningResult:
    """What `tune` found.

    Args:
        best: The winner's values of the keys that competed.
        trials: A row for each trial. `trials.to_pandas()` makes a data frame of them.
        winner_path: A campaign file that runs the winner.

    Examples:
        >>> sweep.tune({"function": loss, "function.x": "interval(-5,5)"}).best
        {'function.x': 1.0}
    """

    best: dict[str, Any]
    trials: "pa.Table"
    winner_path: Path

    def __repr__(self) -> str:
        return f"TuningResult(best={self.best}, from {self.trials.num_rows} trials)"


@dataclass(frozen=True)
class Report:
    """A report that has been written. A notebook shows it, and `open` takes it as a path.

    Args:
        path: Its page.

    Examples:
        >>> sweep.report("default").path
        PosixPath('sweeps/default/report/index.html')
    """

    path: Path

    def __fspath__(self) -> str:
        return str(self.path)

    def _repr_html_(self) -> str:
        # In a frame, so that its styles and the notebook's leave each other alone.
        page = html.escape(self.path.read_text(encoding="utf-8"))
        return f'<iframe srcdoc="{page}" style="width: 100%; height: 800px; border: 0"></iframe>'


@dataclass(frozen=True)
class PlanResult:
    """What `plan` found. Each table's `to_pandas()` makes a data frame of it.

    Args:
        summary: The figures of the whole catalogue, such as the backtest's `fill_rate`.
        levels: The rows of plan.csv.
        backtest: The rows of backtest.csv.
        exceptions: The products that were not planned, and remarks on others.
        report: The plan's report.

    Examples:
        >>> sweep.plan("network.path=links.csv", "demand.path=sales.csv").summary["fill_rate"]
        0.981
    """

    summary: dict[str, Any]
    levels: "pa.Table"
    backtest: "pa.Table"
    exceptions: "pa.Table"
    report: Report


@one_command()
def run(*arguments: Argument, fail_fast: bool = False, progress: bool = False) -> "pa.Table":
    """Run what is missing of a campaign.

    Args:
        *arguments: The words of `sweep run`: a campaign file, if any, and `key=value` overrides.
            Any of them may be a dict that is laid out like a campaign file. There, a function, a
            problem, an operator or an algorithm may be the object itself.
        fail_fast: Whether to stop when a trial fails.
        progress: Whether to show progress on standard error.

    Returns:
        A row for each of its trials, or of its shard's, in order. One that failed has the status
        "failed", and an `error`. The table's `to_pandas()` makes a data frame of it.

    Raises:
        InputError: A setting or a file is bad. Nothing has run.

    Examples:
        >>> table = sweep.run("network.nodes=3,10", "algorithm.selection=tournament,sus")
        >>> table.num_rows
        4
    """
    from sweep.campaigns.session import Session
    from sweep.config.scheduler import schedule_campaign

    schedule = schedule_campaign(arguments)
    with Session([schedule], fail_fast=fail_fast, progress=progress) as session:
        session.run([schedule])
    return _table_of(schedule)


@one_command()
def tune(*arguments: Argument, fail_fast: bool = False, progress: bool = False) -> TuningResult:
    """Find the best setting of a grid or a space.

    Args:
        *arguments: As for `run`. The first may also be a scenario of irace's.
        fail_fast: Whether to stop when a trial fails.
        progress: Whether to show progress on standard error.

    Raises:
        InputError: A setting or a file is bad.
        StocksweepError: The first trials all failed.

    Examples:
        >>> def loss(x, seed):
        ...     return {"loss": (x - 1) ** 2}
        >>> space = {"function": loss, "function.x": "interval(-5,5)"}
        >>> sweep.tune(space, "metric=loss", "tune.budget=60").best
        {'function.x': 1.0}
    """
    from sweep.config.request import read_request
    from sweep.tuning import tuner
    from sweep.tuning.grid_race import DEFAULTS
    from sweep.tuning.irace.campaign import with_scenario

    request = read_request(with_scenario(arguments), DEFAULTS)
    tuned = tuner.tune(tuner.choose_tuner(request), fail_fast, progress)
    return TuningResult(tuned.outcome.best, _table_of(tuned.outcome.schedule), tuned.winner_path)


@one_command()
def plan(*arguments: Argument, fail_fast: bool = False, progress: bool = False) -> PlanResult:
    """Find stock levels for every product of a sales export, and write the plan's files.

    Args:
        *arguments: The words of `sweep plan`, or dicts as for `run`.
        fail_fast: Whether to stop at a product that cannot be planned.
        progress: Whether to show progress on standard error.

    Raises:
        InputError: A setting or a file is bad. One bad product is only an exception in the result.

    Examples:
        >>> found = sweep.plan({"network.path": "links.csv", "demand.path": "sales.csv"})
        >>> found.levels.to_pandas()
    """
    import pyarrow as pa

    from sweep.config.request import read_request
    from sweep.planning.campaign import DEFAULTS, run_plan, schedule_products

    planned = run_plan(schedule_products(read_request(arguments, DEFAULTS)), fail_fast, progress)
    levels, backtest, exceptions = (
        pa.table(table.columns(), names=table.header) for table in planned.tables
    )
    return PlanResult(
        planned.summary.figures() | planned.orders.totals,
        levels,
        backtest,
        exceptions,
        Report(planned.report),
    )


@one_command()
def simulate(
    campaign: str, *arguments: Argument, fail_fast: bool = False, progress: bool = False
) -> "pa.Table":
    """Score every solution of a campaign on its own network, with fresh demand, as a new campaign.

    This runs any code that the campaign keeps, and first logs which. It repeats no search.

    Args:
        campaign: The name of the campaign that found the solutions.
        *arguments: As for `run`: the conditions, `name` for the new campaign, and `root` for both.
        fail_fast: Whether to stop when a trial fails.
        progress: Whether to show progress on standard error.

    Returns:
        A row for each solution under its nominal conditions, and under each combination of the
        overrides. The columns `condition` and `source_trial` tell them apart.

    Raises:
        InputError: The campaign has no levels, or an override is bad, concerns the search, or
            would change a network's nodes or links. Nothing has run.

    Examples:
        >>> table = sweep.simulate("default", "demand.scale=12,15", "name=busier")
        >>> table.select(["condition", "holding_cost", "fill_rate"])
    """
    from sweep.campaigns.session import Session
    from sweep.reproducing.rescoring import scoring_schedule

    with (
        scoring_schedule(campaign, arguments) as schedule,
        Session([schedule], fail_fast=fail_fast, progress=progress) as session,
    ):
        session.run([schedule])
    return _table_of(schedule)


@one_command()
def report(
    campaign: str | Mapping[str, Any] = "default",
    root: str | os.PathLike[str] = "sweeps",
    *,
    filters: Words = (),
    baseline: Words = (),
    metric: str | None = None,
    direction: str | None = None,
    evaluations: int | None = None,
) -> Report:
    """Write a campaign's report.

    Args:
        campaign: Its name, or the dict that it was run with.
        root: The folder of all campaigns, unless that dict names another.
        filters: The trials to report, as `key=value` words or as a dict, where a list gives
            several values.
        baseline: The setting that all others are compared with, as a dict or as `key=value`.
            By default it is the default setting, if the campaign has that.
        metric: The column of the results to judge by. By default, the campaign's own.
        direction: `maximize` or `minimize`. By default, what is usual for the metric's name.
        evaluations: Compare the fitness that the searches had reached by this many evaluations.

    Raises:
        InputError: There is no such campaign, or it has no such key, value or metric.

    Examples:
        >>> sweep.report({"name": "first", "root": "results"})
        >>> sweep.report("first", filters="network.nodes=21", baseline="algorithm.selection=sus")
    """
    from sweep.campaigns.question import Question, pairs
    from sweep.reporting import report_campaign
    from sweep.store.campaign import Store
    from sweep.studies.rebuilding import rebuild_paper_report

    if isinstance(campaign, Mapping):
        root = campaign.get("root", root)
        campaign = str(campaign.get("name") or campaign.get("experiment") or "default")
    question = Question.of(pairs(filters), pairs(baseline), metric, direction, evaluations)
    page = rebuild_paper_report(Store(root, campaign), question)
    return Report(page or report_campaign(Store.existing(root, campaign), question=question))


@one_command()
def load(name: str, root: str | os.PathLike[str] = "sweeps") -> "pa.Table":
    """Read a campaign's results.

    Args:
        name: The campaign.
        root: The folder of all campaigns, or `s3://BUCKET/PREFIX`.

    Returns:
        A row for every stored trial. The column `superseded` is true where the trial's code or
        input file has changed since it ran.

    Raises:
        InputError: There is no such campaign.

    Examples:
        >>> sweep.load("default").select(["replicate", "fitness"])
    """
    from sweep.store.campaign import Store
    from sweep.store.listing import read_listing

    store = Store.existing(root, name)
    table = store.table()
    return read_listing(store).for_users(table)


@one_command()
def merge(
    *folders: str | os.PathLike[str], name: str, root: str | os.PathLike[str] = "sweeps"
) -> MergeResult:
    """Unite campaigns, as `sweep merge` does. Doing it again changes nothing.

    Args:
        folders: The campaigns' folders, each as ROOT/NAME. None of their code is run.
        name: The campaign that is to hold them all. It may be new, or one of them.
        root: The folder in which that campaign is.

    Raises:
        InputError: A folder is no campaign.

    Examples:
        >>> sweep.merge("sweeps/first", "from_anna/first", name="first").conflicts
        {}
    """
    from sweep.reproducing import merging

    merger = merging.merge(folders, merging.target_of(root, name))
    conflicts = {conflict.trial: str(conflict) for conflict in merger.conflicts}
    return MergeResult(len(merger.origins), conflicts)


@one_command()
def verify(
    name: str, root: str | os.PathLike[str] = "sweeps", *, trials: int | None = 10, seed: int = 0
) -> Verification:
    """Run a sample of a campaign's trials again, and compare them with what is stored.

    This runs any code or program that the campaign keeps, and first logs which.

    Args:
        name: The campaign.
        root: The folder of all campaigns.
        trials: The size of the sample. None means all finished trials.
        seed: Another seed draws another sample.

    Raises:
        InputError: There is no such campaign, or it has no finished trial.

    Examples:
        >>> sweep.verify("default", trials=None).differences
        []
    """
    from sweep.reproducing.verifying import verify_campaign
    from sweep.store.campaign import Store

    return verify_campaign(Store.existing(root, name), trials, seed)


def _table_of(schedule: "Schedule") -> "pa.Table":
    from sweep.core.shards import shares
    from sweep.store.campaign import Store
    from sweep.store.listing import read_listing

    store, (share,) = Store.of(schedule), shares([schedule])
    return read_listing(store).for_users(store.table([trial.id for trial in share]))
