"""The overrides by which a user chooses among columns."""

from sweep.support.wording import override
from sweep.tables.file import TableFile


def column_choices(table: TableFile, option: str, names: list[str]) -> str:
    """Refuses the table if two of the columns have one header, as no override could choose."""
    if repeated := [name for name in names if name and names.count(name) > 1]:
        table.refuse(
            f"several columns are named '{repeated[0]}', as under a header of two rows, or in "
            "tables side by side. Export one table, with one row of headers."
        )
    return " or ".join(override(f"demand.{option}", name) for name in names[:10])
