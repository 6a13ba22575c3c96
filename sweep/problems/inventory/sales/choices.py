"""The options by which a user names columns and rows: reading them, and offering them."""

from collections.abc import Container, Sequence
from typing import NoReturn

from engine.core.spelling import suggest
from sweep.support.wording import listing
from sweep.tables.column import Column
from sweep.tables.file import Answers, TableFile
from sweep.tables.header import plain
from sweep.tables.large_table import LargeTable


def handle(column: Column) -> str:
    """What options call it."""
    return column.name or f"column {column.positions[0] + 1}"


def find_column(table: LargeTable, name: str, option: str) -> Column:
    matches = [column for column in table.columns if handle(column) == name]
    matches = matches or [column for column in table.columns if column.plain == plain(name)]
    if not matches:
        table.refuse(f"no column '{name}' for demand.{option}. {suggest(name, table.header)}")
    if len(matches) > 1:
        table.refuse(f"two columns are named '{name}'. Rename one.")
    return matches[0]


def find_columns(table: LargeTable, names: str | None, option: str) -> list[Column]:
    parts = split_names(names, table.header) if names else []
    return [find_column(table, name, option) for name in parts]


def split_names(text: str, known: Container[str]) -> list[str]:
    """At each +, unless it is part of a known name."""
    names, parts = [], text.split("+")
    while parts:
        size = next((n for n in range(len(parts), 1, -1) if "+".join(parts[:n]) in known), 1)
        names.append("+".join(parts[:size]).strip())
        del parts[:size]
    return names


def ignoring(table: TableFile, columns: Sequence[Column]) -> dict[str, str | None]:
    return _extended(table, "ignore_columns", "+", list(map(handle, columns)))


def filtering(table: TableFile, column: Column, condition: str) -> dict[str, str | None]:
    return _extended(table, "filter", ";", [handle(column) + condition])


def _extended(table: TableFile, option: str, joint: str, more: list[str]) -> dict[str, str | None]:
    return {option: joint.join(filter(None, [getattr(table.file, option), *more]))}


def column_answers(table: TableFile, role: str, option: str, names: list[str]) -> Answers:
    """Refuses the table if two of the columns have one header, as no option could choose."""
    if repeated := [name for name in names if names.count(name) > 1]:
        table.refuse(
            f"several columns are named '{repeated[0]}', as under a header of two rows, or in "
            "tables side by side. Export one table, with one row of headers."
        )
    return {f"'{name}' is the {role}": {option: name} for name in names}


def ask_which(table: TableFile, role: str, option: str, names: list[str]) -> NoReturn:
    answers = column_answers(table, role, option, names)
    table.ask(f"the columns {listing(names)} could each be the {role}.", answers)
