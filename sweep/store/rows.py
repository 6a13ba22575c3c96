"""Results as Arrow rows, and back."""

import json
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Any

import pyarrow as pa

from sweep.core.result import KEPT_COLUMNS, TEXT, Result

_FIRST = {"trial": pa.string(), "status": pa.string(), "replicate": pa.int64(), "run": pa.int64()}
_COMMON_METRICS = {
    "fitness": pa.float64(),
    "evaluations": pa.int64(),
    "steps": pa.int64(),
    "seconds": pa.float64(),
}
_BULKY = {
    "solution": pa.list_(pa.float64()),
    "curve_step": pa.list_(pa.int64()),
    "curve_evaluations": pa.list_(pa.int64()),
    "curve_fitness": pa.list_(pa.float64()),
    "tables": pa.string(),
}
BULKY = frozenset({*_BULKY, KEPT_COLUMNS["logged"]})
_LAST = _BULKY | {
    "notes": pa.list_(pa.string()),
    "error": pa.string(),
    "cell": pa.string(),
    "label": pa.string(),
    "settings": pa.string(),
    "started": pa.timestamp("ms", "UTC"),
    "version": pa.string(),
    "commit": pa.string(),
}
_CURVE = ("curve_step", "curve_evaluations", "curve_fitness")
_AS_THEY_ARE = (
    *("trial", "status", "replicate", "run", "cell", "label"),
    *("started", "error", "notes", "version", "commit"),
)


def to_table(results: Sequence[Result]) -> pa.Table:
    rows = [_row(result) for result in results]
    settings = dict.fromkeys(key for result in results for key in result.settings)
    metrics = {name: pa.float64() for result in results for name in result.metrics}
    texts = {name: pa.string() for result in results for name in _texts(result)}
    columns = {}
    for name, kind in (_FIRST | settings | metrics | texts | _COMMON_METRICS | _LAST).items():
        values = [row.get(name) for row in rows]
        try:
            columns[name] = pa.array(values, kind)
        except (pa.ArrowInvalid, pa.ArrowTypeError):  # Two options give one key different types.
            columns[name] = pa.array([None if value is None else str(value) for value in values])
    return pa.table(columns)


def _row(result: Result) -> dict[str, Any]:
    row = {name: getattr(result, name) for name in _AS_THEY_ARE}
    row |= {name: [point[axis] for point in result.curve] for axis, name in enumerate(_CURVE)}
    row["solution"] = result.solution
    row["tables"], row["settings"] = json.dumps(result.tables), json.dumps(result.settings)
    return result.settings | result.metrics | _texts(result) | row


def _texts(result: Result) -> dict[str, str]:
    """These columns exist only in campaigns that use them."""
    texts = {TEXT + name: text for name, text in result.texts.items()}
    texts |= {KEPT_COLUMNS[name]: json.dumps(value) for name, value in result.kept().items()}
    return texts | ({"fitness_from": result.fitness_from} if result.fitness_from else {})


def to_results(table: pa.Table) -> Iterator[Result]:
    """The table may lack the bulky columns."""
    started = table.schema.get_field_index("started")
    table = table.set_column(started, "started", table["started"].cast(pa.int64()))
    for row in table.to_pylist():
        settings = _settings(row["settings"])
        fixed = settings.keys() | _FIRST.keys() | _LAST.keys()
        own = {name: value for name, value in row.items() if not (name in fixed or value is None)}
        texts = {name: own.pop(name) for name in list(own) if isinstance(own[name], str)}
        kept = {name: texts.pop(column) for name, column in KEPT_COLUMNS.items() if column in texts}
        yield Result(
            **{name: json.loads(text) for name, text in kept.items()},
            **{name: row[name] for name in _AS_THEY_ARE},
            settings=settings,
            metrics=own,
            fitness_from=texts.pop("fitness_from", None),
            texts={name.removeprefix(TEXT): text for name, text in texts.items()},
            solution=row.get("solution", []),
            curve=list(zip(*(row.get(name, ()) for name in _CURVE), strict=True)),
            tables=json.loads(row.get("tables", "{}")),
        )


def with_plain_names(table: pa.Table) -> pa.Table:
    """A text goes by the name that it was returned under, unless a metric has that name too."""
    plain = {
        column.name: column.name.removeprefix(TEXT)
        for column in table.schema
        if column.type == pa.string() and column.name.removeprefix(TEXT) not in table.column_names
    }
    return table.rename_columns([plain.get(name, name) for name in table.column_names])


@lru_cache(maxsize=4096)
def _settings(text: str) -> dict[str, Any]:
    """A cell's replicates share one dictionary."""
    return dict(json.loads(text))


def unite(schemas: Iterable[pa.Schema]) -> pa.Schema:
    """A schema with the columns of all, and the fixed ones in their usual places."""
    kinds = dict(_FIRST)
    for schema in schemas:
        for column in (column for column in schema if column.name not in _LAST):
            known = kinds.setdefault(column.name, column.type)
            if known != column.type and column.type != pa.null():
                kinds[column.name] = _common_type(known, column.type)
    return pa.schema(kinds | _COMMON_METRICS | _LAST)


def _common_type(one: pa.DataType, other: pa.DataType) -> pa.DataType:
    if one == pa.null():
        return other
    return pa.float64() if {one, other} == {pa.int64(), pa.float64()} else pa.string()


def conform(table: pa.Table, schema: pa.Schema) -> pa.Table:
    present = set(table.column_names)
    columns = [
        table[column.name] if column.name in present else pa.nulls(len(table)) for column in schema
    ]
    # Beside fractions, a whole number past 2**53 is rounded. The column `settings` has it exactly.
    return pa.table(columns, names=schema.names).cast(schema, safe=False)
