"""The terminal: results go to standard output, and all else to standard error."""

import io
import logging
import sys
from collections.abc import Sequence

from rich import box
from rich.console import Console
from rich.table import Table

from sweep.campaigns.progress import error_console
from sweep.support.log import log

# So that rich never cuts a number short, or wraps it. A table takes only the width that it needs.
_UNLIMITED_WIDTH = 10**6


class _Handler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        error_console.print(
            record.getMessage(), style="yellow" if record.levelno > logging.INFO else None
        )


def set_up() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A locale that cannot show a name should not lose the table.
        sys.stdout.reconfigure(errors="backslashreplace")
    log.handlers, log.propagate = [_Handler()], False
    log.setLevel(logging.INFO)


def print_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    table = Table(
        *header, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1)
    )
    for row in rows:
        table.add_row(*row)
    Console(width=_UNLIMITED_WIDTH, markup=False, emoji=False, highlight=False).print(table)
