"""Messages for the user. The command line prints them; a program configures this logger."""

import logging
from collections.abc import Iterable

log = logging.getLogger("stocksweep")
# What a note about the input starts with, if it may make the result wrong.
WARNING = "Warning: "
_MOST_REMARKS = 40


def log_notes(notes: Iterable[str]) -> None:
    """Every warning, and the first of the other notes. A grid over products has very many."""
    remarks = 0
    for note in dict.fromkeys(notes):
        if note.startswith(WARNING):
            log.warning(note)
        elif (remarks := remarks + 1) <= _MOST_REMARKS:
            log.info(note)
    if remarks > _MOST_REMARKS:
        log.info(f"... and {remarks - _MOST_REMARKS:,} more. `sweep inspect` shows them all.")
