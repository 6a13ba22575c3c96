"""sweep simulate"""

from argparse import Namespace

from engine.problems.inventory.problem import InventoryProblem
from sweep.cli.commands.common import print_json
from sweep.cli.terminal import print_table
from sweep.config.scheduler import refuse_shard, schedule_campaign
from sweep.problems.inventory.levels_table import read_levels
from sweep.reports.table import Table
from sweep.support.errors import InputError
from sweep.support.log import log, log_notes
from sweep.tables.file import FileSettings

_FILE_OPTIONS = tuple(f"levels.{name}=" for name in ("encoding", "decimal", "sheet", "header_row"))


def main(arguments: Namespace) -> int:
    own = [word for word in arguments.words if word.startswith(_FILE_OPTIONS)]
    words = [word for word in arguments.words if word not in own]
    given = dict(word.removeprefix("levels.").split("=", 1) for word in own)
    if given.get("decimal") not in (None, "point", "comma"):
        raise InputError(f"levels.decimal={given['decimal']}: choose point or comma.")
    if not given.get("header_row", "1").isdecimal():
        raise InputError(f"levels.header_row={given['header_row']}: give the row's number.")
    # Without a hold-out, a history is not split, and its first scenario is itself.
    schedule = schedule_campaign(words, defaults=["scenarios=1", "holdout=0"])
    refuse_shard(schedule.request, "sweep simulate scores one instance")
    trial = schedule.trials[0]
    if any(other.cell.problem_id != trial.cell.problem_id for other in schedule.trials):
        raise InputError(
            f"sweep simulate scores one instance. Give one value to {schedule.axes[0]}."
        )
    problem = trial.build()
    if not isinstance(problem, InventoryProblem):
        raise InputError("sweep simulate scores inventory levels. Leave out problem=.")
    file = FileSettings.model_validate({"path": arguments.levels, **given})
    levels = read_levels(file, problem.network.nodes)

    log_notes(schedule.notes)
    outcome = problem.describe(levels)
    for note in outcome.notes:
        log.warning(note)
    metrics = outcome.metrics | {"fitness": float(problem.score(levels[None])[0, 0])}
    nodes = Table.from_columns("nodes", "Nodes", outcome.tables["nodes"])
    if arguments.json:
        by_node = [dict(zip(nodes.header, row, strict=True)) for row in nodes.rows]
        print_json(metrics | {"nodes": by_node})
        return 0
    for table in nodes, Table("totals", "Totals", list(metrics), [list(metrics.values())]):
        print_table(table.header, table.text_rows())
        print()
    return 0
