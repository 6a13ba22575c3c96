"""Labels of rows and columns that sum others."""

import re
from collections.abc import Container

_WORDS = (
    r"(?:grand |sub-?|overall )?totals?|sum|gesamt(?:ergebnis|summe)?|summe|ergebnis|razem|suma"
    r"|totale|totaal|total général|total general|итого"
)
_ALONE = re.compile(rf"(?:{_WORDS}|all (?:stores|products|items|locations))\s*:?", re.IGNORECASE)
_OF_A_GROUP = re.compile(rf"(.+?)[ -]+(?:{_WORDS})|(?:{_WORDS})(?: for|:)? +(.+)", re.IGNORECASE)


def is_total(label: str, groups: Container[str] | None = None) -> bool:
    """Whether a label is "Total", or "North Total".

    If `groups` is given, the latter counts only where North is one of them: "Colgate Total" is not.
    """
    label = label.replace("\xa0", " ")
    if _ALONE.fullmatch(label):
        return True
    found = _OF_A_GROUP.fullmatch(label)
    return found is not None and (groups is None or (found[1] or found[2]) in groups)
