"""Names that two tables spell differently, such as "St. Malo" and "St Malo", or 007 and 7."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence

from sweep.tables.file import TableFile

# Unicode does not take these apart into a letter and its accent.
_LETTERS = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "æ": "ae", "œ": "oe", "&": "and"})


def skeleton(name: str) -> str:
    """Its letters and numbers alone. Numbers stay apart, so 1-11 is not 11-1."""
    text = unicodedata.normalize("NFKD", name).casefold().translate(_LETTERS)
    text = re.sub(r"[\u0300-\u036f]", "", re.sub(r"^(\d+)[.,]0+$", r"\1", text))
    # Marks are the vowels of many scripts.
    text = "".join(sign if unicodedata.category(sign)[0] in "LMN" else " " for sign in text)
    text = re.sub(r"(?<!\d)0+(?=\d)", "", text)
    return re.sub(r"(?<=\d) +(?=\d)", "-", text).replace(" ", "") or name


def lookalikes(names: Iterable[str], known: Iterable[str]) -> dict[str, list[str]]:
    """For each name that is not known, the known ones that it resembles, if any."""
    exact = dict.fromkeys(known)
    strangers = [name for name in dict.fromkeys(names) if name not in exact]
    alike: dict[str, list[str]] = {}
    for name in exact if strangers else ():
        alike.setdefault(skeleton(name), []).append(name)
    return {name: alike[skeleton(name)] for name in strangers if skeleton(name) in alike}


def matched(table: TableFile, names: Sequence[str], known: Sequence[str]) -> dict[str, int]:
    """Where each name stands in `known`, if it does, with a note on those spelt differently."""
    found = table.positions(names, known)
    near = lookalikes((name for name in names if name not in found), known)
    respelt = {name: alike[0] for name, alike in near.items() if len(alike) == 1}
    note_respelt(table, respelt)
    return found | {name: known.index(meant) for name, meant in respelt.items()}


def note_respelt(table: TableFile, respelt: Mapping[str, str]) -> None:
    if respelt:
        name, meant = next(iter(respelt.items()))
        more = f", the first of {len(respelt):,} such names" if len(respelt) > 1 else ""
        if (note := f"'{name}' is read as '{meant}'{more}.") not in table.reading.remarks:
            table.note(note)


def nodes_among(table: TableFile, names: Sequence[str], nodes: Sequence[str]) -> dict[str, int]:
    """In sales, a name that stands beside the node's own may be that of another shop."""
    found = table.positions(names, nodes)
    named = set(found.values())
    unnamed = [node for place, node in enumerate(nodes) if place not in named]
    near = matched(table, [name for name in names if name not in found], unnamed)
    return found | {name: nodes.index(unnamed[place]) for name, place in near.items()}
