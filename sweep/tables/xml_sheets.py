"""XML as tables: the elements of one name are rows, and their attributes are columns."""

import re
from collections.abc import Iterator
from xml.parsers import expat

from sweep.support.errors import InputError

_MAX_NESTING = 32
Record = tuple[int, list[str]]


def xml_tables(path: str, text: str) -> Iterator[tuple[str, list[Record]]]:
    """Each name, with a header and then the records, each under its line."""
    elements: dict[str, list[tuple[int, dict[str, str]]]] = {}
    parser, depth = expat.ParserCreate(), 0

    def opened(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        if (depth := depth + 1) > _MAX_NESTING:
            raise InputError(f"{path} nests over {_MAX_NESTING} deep, the limit. Flatten it.")
        if attributes:
            elements.setdefault(name, []).append((parser.CurrentLineNumber, attributes))

    def closed(name: str) -> None:
        nonlocal depth
        depth -= 1

    def refuse(*_: object) -> None:
        # Entities can make a small file stand for a vast one.
        raise InputError(f"{path} declares an entity. Write its text out instead.")

    parser.StartElementHandler, parser.EndElementHandler = opened, closed
    parser.EntityDeclHandler = refuse
    try:
        parser.Parse(text[text.index("<") :], True)
    except expat.ExpatError as error:
        raise InputError(f"{path} is not well-formed XML: {error}. Mend that line.") from None
    for name, rows in elements.items():
        header = list(dict.fromkeys(key for _, attributes in rows for key in attributes))
        records = [(line, [values.get(key, "") for key in header]) for line, values in rows]
        yield name, [(rows[0][0], header), *records]


def flattened_xml_tables(records: list[Record]) -> Iterator[tuple[str, list[Record]]]:
    """The same tables, from one whose first record has the path of each attribute."""
    (header_line, paths), *body = records
    columns: dict[str, dict[str, int]] = {}
    for place, path in enumerate(paths):
        # Excel adds columns of its own, such as @cost/#agg.
        if found := re.fullmatch(r"(?:.*/)?([^/]+)/@([^/]+)", path):
            columns.setdefault(found[1], {})[found[2]] = place
    for name, places in columns.items():
        rows = [
            (line, [cells[at] if at < len(cells) else "" for at in places.values()])
            for line, cells in body
        ]
        yield name, [(header_line, list(places)), *rows]
