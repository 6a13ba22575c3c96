"""Help for a mistyped name."""

import re
from collections.abc import Iterable
from difflib import SequenceMatcher

# A longer list is worth reading if no choice is close.
_MOST_LISTED, _MOST_LISTED_ALONE = 12, 30
_CLOSE = 0.75


def nearest(name: str, valid: Iterable[str]) -> str | None:
    """The valid choice that `name` is most likely a slip for, or None if none is close."""
    scores = {choice: _closeness(name.lower(), choice.lower()) for choice in valid}
    best = max(scores, key=scores.__getitem__, default=None)
    return best if best is not None and scores[best][0] >= _CLOSE else None


def suggest(name: str, valid: Iterable[str], otherwise: str = "") -> str:
    """Sentences that name a close choice, if there is one, and list the choices if they are few.

    `otherwise` is the advice for a name that is far from all of many choices.
    """
    choices = list(dict.fromkeys(valid))
    close = nearest(name, choices)
    listed = f"Choose from: {', '.join(choices[:_MOST_LISTED_ALONE])}."
    if close is not None:
        question = f"Did you mean '{close}'?"
        return f"{question} {listed}" if 1 < len(choices) <= _MOST_LISTED else question
    if not choices:
        return otherwise or "There is none to choose from."
    if len(choices) <= _MOST_LISTED_ALONE:
        return listed
    return otherwise or f"None of the {len(choices):,} choices is close to it."


def _closeness(name: str, choice: str) -> tuple[float, bool]:
    """A section, folder or ending that both have does not make two names alike."""
    typed, meant = re.split("[./]", name), re.split("[./]", choice)
    own = ".".join(part for part in typed if part not in meant)
    other = ".".join(part for part in meant if part not in typed)
    # One of them lacks only the section, as population does.
    if typed[-len(meant) :] == meant or meant[-len(typed) :] == typed:
        return 1, name == choice
    if len(typed) == 1:
        return max((_likeness(name, choice), True), (_likeness(name, meant[-1]), False))
    return _likeness(own, other), True


def _likeness(typed: str, meant: str) -> float:
    share = SequenceMatcher(None, typed, meant).ratio()
    # In a short word, one slip leaves little in common.
    is_swapped = sorted(typed) == sorted(meant)
    is_one_off = len(typed) == len(meant) > 2 and sum(map(str.__ne__, typed, meant)) == 1
    is_doubled = bool(meant) and typed == meant + meant[-1]
    is_cut = len(typed) > 2 and (meant.startswith(typed) or meant.endswith(f"_{typed}"))
    return max(share, _CLOSE) if is_swapped or is_one_off or is_doubled or is_cut else share
