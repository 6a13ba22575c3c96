"""Tables that a report saves and links to, and that would only lengthen its page."""

import html
from collections.abc import Sequence
from pathlib import Path
from typing import Self

from sweep.reports.document import Section
from sweep.reports.table import Table
from sweep.reports.table_formats import to_csv, to_latex, to_markdown
from sweep.support.files import atomically

_FORMATS = {"csv": to_csv, "md": to_markdown, "tex": to_latex}


class Attachment(str):
    """A paragraph that links to a table's files."""

    table: Table

    def __new__(cls, table: Table) -> Self:
        paragraph = super().__new__(cls, table.title)
        paragraph.table = table
        return paragraph

    def __html__(self) -> str:
        links = (f'<a href="{self.table.name}.{kind}">{kind}</a>' for kind in _FORMATS)
        return f"{html.escape(self.table.title)}: {' '.join(links)}"


def write_attachments(sections: Sequence[Section], folder: Path) -> None:
    """After the page. They join its list of files, so that the next report clears them away."""
    blocks = (block for section in sections for block in section.blocks)
    for table in (block.table for block in blocks if isinstance(block, Attachment)):
        for kind, write in _FORMATS.items():
            with atomically(folder / f"{table.name}.{kind}") as file:
                file.write(write(table))
            with (folder / ".files").open("a", encoding="utf-8") as listing:
                listing.write(f"\n{table.name}.{kind}")
