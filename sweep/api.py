"""The Python interface. Its imports wait until they are needed, to keep `sweep --help` quick."""

import os
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pyarrow as pa


def run(
    *arguments: str | os.PathLike[str], fail_fast: bool = False, progress: bool = False
) -> "pa.Table":
    """Run what is missing of a campaign, and return a row for each of its trials, in order.

    The arguments are those of `sweep run`: a campaign file, if any, and `key=value` overrides.
    A trial that fails has the status "failed" and an `error`; bad input raises `InputError`.

        table = sweep.run("network.nodes=3,10", "algorithm.selection=tournament,sus")
    """
    from sweep.campaigns.session import Session
    from sweep.config.planner import plan_campaign
    from sweep.store.campaign import Store

    plan = plan_campaign([os.fspath(argument) for argument in arguments])
    with Session([plan], fail_fast=fail_fast, progress=progress) as session:
        session.run([plan])
    return Store.of(plan).table([trial.id for trial in plan.trials])


def load(name: str, root: str | os.PathLike[str] = "sweeps") -> "pa.Table":
    """Every stored trial of a campaign, a row each."""
    from sweep.store.campaign import Store

    return Store.existing(root, name).table()
