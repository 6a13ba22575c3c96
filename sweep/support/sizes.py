"""Amounts of memory, as people write them."""

import re

_SIZE = re.compile(r"(\d+\.?\d*(?:e\+?\d\d?)?|\.\d+) ?(?:([kmgt])(i?))?b?", re.IGNORECASE)
# Less than this was hardly meant as bytes: Slurm reads 4000 as megabytes.
_LEAST_BYTES, _MOST_BYTES = 10**6, 10**15


def parse_size(text: str) -> int:
    """The bytes in a text such as 4GB or 512MiB."""
    if match := _SIZE.fullmatch(text.strip()):
        number, prefix, is_binary = match.groups()
        power = "kmgt".index(prefix.lower()) + 1 if prefix else 0
        size = float(number) * (1024 if is_binary else 1000) ** power
        if _LEAST_BYTES * (1 if prefix else 10) <= size <= _MOST_BYTES:
            return int(size)
    raise ValueError("give an amount from 1MB to 1000TB with its unit, such as 4GB or 512MiB")


def show_size(size: float) -> str:
    return f"{size / 1e9:.4g} GB" if size >= 1e9 else f"{size / 1e6:.0f} MB"
