"""sweep plan"""

from argparse import Namespace

from sweep.cli.commands.common import list_trials, print_json
from sweep.config.request import read_request
from sweep.planning.campaign import DEFAULTS, run_plan, schedule_products
from sweep.planning.files import PLAN_FILES
from sweep.store.campaign import Store
from sweep.support.log import log
from sweep.support.wording import counted

_MOST_SHOWN = 10


def main(arguments: Namespace) -> int:
    schedule = schedule_products(read_request(arguments.words, DEFAULTS))
    if arguments.dry_run:
        list_trials([schedule], arguments.json)
        return 0
    planned = run_plan(schedule, arguments.fail_fast, progress=True)
    summary, (*_, exceptions), ran, report, orders = planned

    store = Store.of(schedule)
    if arguments.json:
        files = {"files": [str(store.folder / name) for name in PLAN_FILES], "report": str(report)}
        listed = [dict(zip(exceptions.header, row, strict=True)) for row in exceptions.rows]
        figures = summary.figures() | orders.totals
        print_json({"name": store.name, "ran": ran, **figures, **files, "exceptions": listed})
    else:
        print(*orders.sentences(summary), sep="\n")
    for product, state, remark, *_ in exceptions.rows[:_MOST_SHOWN]:
        log.warning(f"{product}{'' if state == 'planned' else ' is not planned'}: {remark}")
    if len(exceptions.rows) > _MOST_SHOWN:
        log.warning(
            f"... and {len(exceptions.rows) - _MOST_SHOWN:,} more, under Exceptions in plan.xlsx."
        )
    log.info(
        f"{counted(len(schedule.trials), 'product')}, of which {ran:,} ran now. "
        f"Plan: {store.folder / 'plan.xlsx'}\nReport: {report}"
    )
    return 1 if summary.unplanned else 0
