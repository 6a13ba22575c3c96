"""Help for a mistyped name."""

from collections.abc import Iterable
from difflib import get_close_matches

_MOST_LISTED = 12


def suggest(name: str, valid: Iterable[str]) -> str:
    """A sentence that names the nearest valid choice, and lists the choices if they are few."""
    choices = {choice.lower(): choice for choice in valid}
    nearest = get_close_matches(name.lower(), choices, n=1, cutoff=0.0)
    if not nearest:
        return "There is none to choose from."
    question = f"Did you mean '{choices[nearest[0]]}'?"
    if 1 < len(choices) <= _MOST_LISTED:
        return f"{question} Choose from: {', '.join(choices.values())}."
    return question
