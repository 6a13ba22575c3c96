"""The Python interface. Its imports wait until they are needed, to keep `sweep --help` quick."""

import os
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pyarrow as pa


def run(
    *arguments: str | os.PathLike[str], fail_fast: bool = False, progress: bool = False
) -> "pa.Table":
    """Run what is missing of a campaign.

    Args:
        *arguments: The words of `sweep run`: a campaign file, if any, and `key=value` overrides.
        fail_fast: Whether to stop when a trial fails.
        progress: Whether to show progress on standard error.

    Returns:
        A row for each of its trials, in order. One that failed has the status "failed", and
        an `error`.

    Raises:
        InputError: A setting or a file is bad. Nothing has run.

    Examples:
        >>> table = sweep.run("network.nodes=3,10", "algorithm.selection=tournament,sus")
        >>> table.num_rows
        4
    """
    from sweep.campaigns.session import Session
    from sweep.config.planner import plan_campaign
    from sweep.store.campaign import Store
    from sweep.store.listing import read_listing

    plan = plan_campaign([os.fspath(argument) for argument in arguments])
    with Session([plan], fail_fast=fail_fast, progress=progress) as session:
        session.run([plan])
    store = Store.of(plan)
    return read_listing(store).mark_superseded(store.table([trial.id for trial in plan.trials]))


def load(name: str, root: str | os.PathLike[str] = "sweeps") -> "pa.Table":
    """Read a campaign's results.

    Args:
        name: The campaign.
        root: The folder of all campaigns.

    Returns:
        A row for every stored trial. The column `superseded` is true where the trial's code or
        input file has changed since it ran.

    Raises:
        InputError: There is no such campaign.

    Examples:
        >>> sweep.load("default").select(["replicate", "fitness"])
    """
    from sweep.store.campaign import Store
    from sweep.store.listing import read_listing

    store = Store.existing(root, name)
    table = store.table()
    return read_listing(store).mark_superseded(table)
