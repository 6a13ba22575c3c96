"""An instance as the tables that its problem reads."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from sweep.core.trial import Scalar


class WrittenInstance(NamedTuple):
    # By the file's name, and then by column.
    tables: dict[str, dict[str, Sequence[Any]]]
    # The settings that read them.
    keys: dict[str, Scalar]


def of_two_tables(problem: str, first: str, arcs: str) -> dict[str, Scalar]:
    paths = {"problem.path": first, "problem.arcs_path": arcs}
    return {"problem": problem, **paths, "problem.decimal": "point"}
