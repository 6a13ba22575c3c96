"""Whether two runs of one trial came to the same result."""

import json
from typing import Any

from sweep.core.result import KEPT_COLUMNS, Result


def differences(one: Result, other: Result) -> list[str]:
    """The columns that differ. Times, versions, notes and tags do not count. NaN equals NaN."""
    first, second = _outcome(one), _outcome(other)
    # A later release may report more.
    is_same_code = (one.version, one.commit) == (other.version, other.commit)
    names = [name for name in first | second if is_same_code or (name in first and name in second)]
    return [name for name in names if first.get(name) != second.get(name)]


def _outcome(result: Result) -> dict[str, str]:
    values: dict[str, Any] = {
        name: float(value) for name, value in result.metrics.items() if name != "seconds"
    }
    values |= result.texts | {"solution": result.solution, "curve": result.curve}
    values[KEPT_COLUMNS["logged"]] = result.logged
    values[KEPT_COLUMNS["artifacts"]] = sorted(result.artifacts)
    for table, columns in result.tables.items():
        values |= {f"tables.{table}.{name}": column for name, column in columns.items()}
    return {name: json.dumps(value, sort_keys=True) for name, value in values.items()}
