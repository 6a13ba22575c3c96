"""Keeps passwords out of all that is shown or stored."""

import os
import re
from collections.abc import Iterable

# Up to the last @, because people do not escape that character in their passwords.
_IN_AUTHORITY = re.compile(r"(://[^/:@\s]*):\S*@")
_IN_QUERY = re.compile(
    r"(?i)((?:[?&;]|%3B)\w*(?:password|passwd|pwd|secret|token|api_?key)(?:=|%3D))[^&\s]*"
)


def redacted(text: str, variables: Iterable[str] = ()) -> str:
    """With stars for the password of any address in it, and for these variables' values."""
    for secret in filter(None, (os.environ.get(name, "").strip() for name in variables)):
        text = text.replace(secret, "***")
    return _IN_AUTHORITY.sub(r"\1:***@", _IN_QUERY.sub(r"\1***", text))
