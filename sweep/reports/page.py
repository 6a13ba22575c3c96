"""Writes a report: one self-contained page, with each table and figure as files beside it."""

import hashlib
from base64 import b64encode
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from sweep.reports.charts import Charts
from sweep.reports.document import Attachment, Block, Figure, Section
from sweep.reports.drawing import FORMATS, columns_of, render
from sweep.reports.latex import to_latex
from sweep.reports.plots import COLOURS
from sweep.reports.table import Table, is_best
from sweep.reports.table_formats import to_csv, to_markdown
from sweep.support.files import atomically, file_stem
from sweep.support.places import refuse_link_out
from sweep.support.version import __version__

_TABLE_FORMATS = {"csv": to_csv, "md": to_markdown, "tex": to_latex}
_MOST_ROWS = 250


def write_report(title: str, sections: Sequence[Section], folder: Path) -> Path:
    refuse_link_out(folder, folder.parent)
    environment = Environment(
        loader=PackageLoader("sweep.reports", "."), autoescape=True, undefined=StrictUndefined
    )
    files: dict[str, bytes] = {}
    script = ""
    sections = [
        Section(s.title, list(map(_with_stem, filter(_has_content, s.blocks))))
        for s in sections
        if s.blocks
    ]
    for block in (block for section in sections for block in section.blocks):
        block = block.table if isinstance(block, Attachment) else block
        if isinstance(block, Table):
            for kind, write in _TABLE_FORMATS.items():
                files[f"{block.name}.{kind}"] = write(block)
        elif isinstance(block, Charts):
            files |= block.files()
            script = environment.get_template("charts.js").render(block=block, colours=COLOURS)
        elif isinstance(block, Figure):
            for kind, picture in render(block).items():
                files[f"{block.name}.{kind}"] = picture
    environment.tests["table"] = lambda block: isinstance(block, Table)
    environment.tests["attachment"] = lambda block: isinstance(block, Attachment)
    environment.tests["charts"] = lambda block: isinstance(block, Charts)
    page = environment.get_template("page.html").render(
        title=title,
        sections=sections,
        version=__version__,
        most_rows=_MOST_ROWS,
        table_formats=_TABLE_FORMATS,
        figure_formats=FORMATS,
        columns=columns_of,
        script=script,
        is_best=is_best,
        # The page allows only the script with this hash, and the files that it loads.
        script_hash=b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        inline=lambda figure: b64encode(files[f"{figure.name}.svg"]).decode(),
    )
    _replace_files(files | {"index.html": page.encode(errors="backslashreplace")}, folder)
    return folder / "index.html"


def _has_content(block: Block) -> bool:
    return not isinstance(block, Figure) or bool(block.panels)


def _with_stem(block: Block) -> Block:
    """A block's name may hold a user's text, and becomes the name of its files."""
    return (
        replace(block, name=file_stem(block.name)) if isinstance(block, Table | Figure) else block
    )


def _replace_files(files: dict[str, bytes], folder: Path) -> None:
    """Also removes what the last report wrote and this one lacks, which would now mislead."""
    listing = folder / ".files"
    earlier = listing.read_text("utf-8").splitlines() if listing.exists() else []
    for name, content in (files | {listing.name: "\n".join(files).encode()}).items():
        with atomically(folder / name) as file:
            file.write(content)
    for name in set(earlier) - set(files):
        (folder / Path(name).name).unlink(missing_ok=True)
