"""Planning a catalogue: a campaign with a trial for each product."""

from pathlib import Path
from typing import NamedTuple

from engine import NUMERICS_VERSION
from engine.core.spelling import suggest
from sweep.campaigns.session import Session
from sweep.config.asking import asking_once
from sweep.config.grid import Grid, Point
from sweep.config.groups import ConfigSection
from sweep.config.keys import keys_under
from sweep.config.scheduler import refuse_shard
from sweep.config.sections import SectionCache, with_whole_lists
from sweep.config.validation import Validator, ValidSection
from sweep.core.schedule import Schedule
from sweep.core.trial import Cell, Trial, show
from sweep.planning.files import write_plan
from sweep.planning.orders import Orders
from sweep.planning.report import trials_digest, write_plan_report
from sweep.planning.settings import OwnLevels, PlanSettings
from sweep.planning.stock import StockFile
from sweep.planning.summary import PlanSummary
from sweep.planning.task import PlanTask
from sweep.problems.inventory.networks import NetworkTables
from sweep.problems.inventory.nodes_table import NODE_COLUMNS
from sweep.problems.inventory.rule_columns import LINK_RULES, NODE_RULES
from sweep.reports.table import Table
from sweep.store.campaign import Store
from sweep.support.errors import InputError
from sweep.support.files import digest

DEFAULTS = ["network=file", "demand=history", "objective=service"]
# A plan replays the sales as they are, and draws no scenarios.
_FOR_SCENARIOS = {f"demand.{name}" for name in ("block", "trend", "correlation", "autocorrelation")}
_OWN_SECTIONS = {
    "problem": ConfigSection("problem", None, PlanSettings, {}),
    "network": ConfigSection("network", "file", NetworkTables, {}),
    "levels": ConfigSection("levels", None, OwnLevels, {}),
    "stock": ConfigSection("stock", None, StockFile, {}),
}
_SHARED = ("location", "executor", "tracking")


class Planned(NamedTuple):
    summary: PlanSummary
    # The plan, the backtest and the exceptions.
    tables: list[Table]
    # Products that were planned now.
    ran: int
    report: Path
    orders: Orders


def schedule_products(grids: list[Grid]) -> Schedule:
    return asking_once(lambda answered: _schedule(*answered), [grids])


def _schedule(grids: list[Grid]) -> Schedule:
    refuse_shard(grids, "a plan is written for all products at once")
    cache = SectionCache()
    point, wanted = _one_point([with_whole_lists(grid, cache) for grid in grids])
    sections, validator = cache.of(point) | _OWN_SECTIONS, Validator()
    known = [
        "seed",
        *(key for name in ("problem", "stock", *_SHARED) for key in keys_under(name, sections)),
    ]
    known = [key for key in known if key not in _FOR_SCENARIOS]
    for key, given in point.items():
        if key not in known:
            raise InputError(f"{given.origin}sweep plan has no key '{key}'. {_advice(key, known)}")
    valid = {
        name: validator.validate(name, sections, point)
        for name in ("problem", "replication", "tune", *_SHARED)
    }
    seed = valid["replication"].value.seed
    # It stands apart from the problem, so that a new stock file changes no trial.
    stock = None
    if "stock.path" in point and point["stock.path"].value is not None:
        stock = validator.validate("stock", sections, point).value
    elif any(key.startswith("stock.") and key != "stock.path" for key in point):
        raise InputError("the keys under stock describe a file. Name it with stock.path.")
    products, notes = valid["problem"].value.read(wanted, seed, stock)
    return Schedule(
        trials=[Trial(_cell(name, products[name], valid["problem"], seed), 0) for name in products],
        axes=["demand.product"],
        given_keys=list(point),
        location=valid["location"].value,
        execution=valid["executor"].value,
        tracking=valid["tracking"].value,
        tuning=valid["tune"].value,
        experiment=None,
        notes=notes,
        is_plan=True,
        request=grids,
    )


def run_plan(schedule: Schedule, fail_fast: bool, progress: bool) -> Planned:
    store = Store.of(schedule)
    tasks = {trial.cell.label: trial.cell.task for trial in schedule.trials}
    cases = {
        name: task.case for name, task in tasks.items() if isinstance(task, PlanTask) and task.case
    }
    orders = Orders(trials_digest(schedule.manifest()), next(iter(cases.values())).dates)
    with Session([schedule], fail_fast, progress) as session:
        session.run([schedule])
        results = store.snapshot().results({trial.id for trial in schedule.trials}, ["solution"])
        summary, tables = write_plan(results, cases, orders, store.folder, schedule.notes)
        stored = store.snapshot().results(without=["solution"])
        report = write_plan_report(store, store.manifest(), stored)
        return Planned(summary, tables, session.ran, report, orders)


def _advice(key: str, known: list[str]) -> str:
    group, _, name = key.partition(".")
    if group == "network" and name in NODE_RULES | LINK_RULES:
        return f"Give it as a column '{name}' in the table of links."
    if group == "network" and name in NODE_COLUMNS:
        return f"Give it as a column '{name}' in the table of nodes, at network.nodes_path."
    if group in ("algorithm", "islands", "replicates", "runs", "scenarios", "horizon"):
        return "A plan follows a forecast, and searches for nothing. Leave the key out."
    return suggest(key, known, "sweep plan --help names the usual keys.")


def _one_point(grids: list[Grid]) -> tuple[Point, list[str]]:
    """The settings, and the products that the user has picked."""
    grid, *others = grids
    wanted = [show(given.value) for given in grid.values("demand.product") if given.value]
    grid = grid.without(["demand.product"])
    for key in grid.given_keys():
        if others or len(grid.values(key)) > 1:
            raise InputError(f"a plan has no axes. Give {key} one value, and each plan a name.")
    point = next(grid.points())
    for group, option in (word.split("=") for word in DEFAULTS):
        if group not in point or point[group].value != option:
            raise InputError(f"sweep plan works with {group}={option}. Leave {group} out.")
    return point, wanted


def _cell(name: str, product: PlanTask, shared: ValidSection, seed: int) -> Cell:
    contents = digest(product.contents())
    settings = {"problem": "plan", **shared.settings, "demand.product": name}
    del settings["demand.trend"]
    settings |= {"problem.digest": contents, "seed": seed, "numerics": NUMERICS_VERSION}
    cell_id = digest(f"{NUMERICS_VERSION}/{seed}/{shared.id}/{contents}/{name}")
    return Cell(cell_id, name, settings, seed, product, cell_id)
