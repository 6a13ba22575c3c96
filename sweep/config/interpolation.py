"""Hydra's `${oc.env:NAME}`, `${oc.env:NAME,default}` and `${now:%Y-%m-%d}` in a value."""

import os
import re
import time
from pathlib import Path

from sweep.core.keys import is_path

# A call's arguments may hold further calls, two deep.
_CALL = re.compile(r"\$\{\s*(oc\.env|now)\s*:((?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*)\}")


def interpolate(key: str, text: str, folder: str | Path = ".") -> str:
    """The name of a file that exists, as seen from `folder`, stays literal. Raises ValueError."""
    if "${" not in text:
        return text
    # Unlike Path.exists, this takes a name that is too long for one that is absent.
    if is_path(key) and os.path.exists(Path(folder, os.path.expanduser(text))):  # noqa: PTH110, PTH111
        return text
    expanded = _CALL.sub(_resolve, text)
    if key == "root" and "${" in expanded:
        raise ValueError(
            "only ${oc.env:NAME}, ${oc.env:NAME,default} and ${now:FORMAT} are expanded. "
            "Use those, or write the folder's name out"
        )
    return expanded


def split_at_commas(text: str) -> list[str]:
    """A comma within `${...}` is no separator."""
    masked = _CALL.sub(lambda call: call[0].replace(",", "\0"), text)
    return [item.replace("\0", ",") for item in masked.split(",")]


def _resolve(call: re.Match[str]) -> str:
    resolver, arguments = call.groups()
    if resolver == "now":
        return time.strftime(_unquoted(arguments))
    name, has_default, default = arguments.partition(",")
    name = _unquoted(name)
    if name in os.environ:
        return os.environ[name]
    if not has_default:
        raise ValueError(
            f"the environment variable {name} is not set. Set it, or give a default, as in "
            f"${{oc.env:{name},default}}"
        )
    return _CALL.sub(_resolve, _unquoted(default))


def _unquoted(text: str) -> str:
    text = text.strip()
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] in "'\"" else text
