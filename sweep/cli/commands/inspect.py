"""sweep inspect"""

from argparse import Namespace
from typing import Any

from sweep.cli.commands.common import print_json
from sweep.cli.terminal import print_table
from sweep.config.request import read_request
from sweep.config.scheduler import schedule_campaign
from sweep.planning.campaign import DEFAULTS, schedule_products
from sweep.planning.task import PlanTask
from sweep.support.errors import InputError
from sweep.support.log import WARNING
from sweep.support.questions import OpenQuestionsError
from sweep.support.wording import counted, listing
from sweep.tables.reading import Reading, collect_readings

_MOST_ROWS = 50
_FORMATS = {"text": "text", "xlsx": "workbook", "xml": "XML", "parquet": "Parquet"}


def main(arguments: Namespace) -> int:
    notes, refusal = [], None
    with collect_readings() as collected:
        try:
            notes = _notes(arguments.words)
        except InputError as error:
            # How far the reading got is what helps most with a refusal.
            refusal = error
    if isinstance(refusal, OpenQuestionsError):
        refusal.command = arguments.typed
    readings = list({repr(reading): reading for reading in collected}.values())
    told = {note for reading in readings for note in reading.notes()}
    others = [note for note in notes if note not in told]

    if arguments.json:
        files = list(map(_as_json, readings))
        print_json({"files": files, "notes": others, "error": refusal and str(refusal)})
    else:
        for reading in readings:
            _print_reading(reading)
        if others or not (readings or refusal):
            print("\n".join(others) or "These settings name no input file.")
    if refusal:
        raise refusal
    return 0


def _notes(words: list[str]) -> list[str]:
    """Only `sweep plan` takes a sales file without demand=history."""
    grids = read_request(words)
    if not all(grid.values("demand.path") and not grid.values("demand") for grid in grids):
        return schedule_campaign(words).notes
    schedule = schedule_products(read_request(words, DEFAULTS))
    products = ((trial.cell.label, trial.cell.task) for trial in schedule.trials)
    return schedule.notes + [
        f"{name} cannot be planned: {product.fault}"
        for name, product in products
        if isinstance(product, PlanTask) and product.fault
    ]


def _roles(reading: Reading) -> list[tuple[str, str]]:
    return [(name, reading.roles.get(at, "ignored")) for at, name in enumerate(reading.header)]


def _as_json(reading: Reading) -> dict[str, Any]:
    plain = ("path", "format", "encoding", "sheet", "header_row", "rows", "remarks", "warnings")
    changes = [
        {"count": each.number, "of": each.noun, "reason": each.reason, "first_row": each.first_row}
        for each in reading.changes
    ]
    columns = [{"name": name, "role": role} for name, role in _roles(reading)]
    found = {name: getattr(reading, name) for name in plain}
    return found | {"columns": columns, "changes": changes} | reading.facts


def _print_reading(reading: Reading) -> None:
    kind = _FORMATS[reading.format] + (f" in {reading.encoding}" if reading.encoding else "")
    rows = counted(reading.rows, "row")
    print(f"{reading.place}: {kind}, with the header in row {reading.header_row} and {rows}.\n")
    by_role: dict[str, list[str]] = {}
    for name, role in _roles(reading):
        by_role.setdefault(role, []).append(name or "(no header)")
    print_table(["role", "columns"], [[role, listing(names)] for role, names in by_role.items()])
    if "product" not in reading.facts:
        _print_totals("product", reading.facts.get("products", {}))
    _print_totals("node", reading.facts.get("totals_by_node", {}))
    print()
    for line in [*reading.remarks, *map(str, reading.changes)]:
        print(f"- {line[0].upper()}{line[1:]}")
    for line in reading.warnings:
        print(f"- {WARNING}{line}")
    print()


def _print_totals(noun: str, totals: dict[str, float]) -> None:
    if not totals:
        return
    print()
    rows = [[name, f"{total:,.10g}"] for name, total in totals.items()]
    print_table([noun, "total"], rows[:_MOST_ROWS])
    if len(rows) > _MOST_ROWS:
        print(f"... and {len(rows) - _MOST_ROWS:,} more, which --json lists.")
