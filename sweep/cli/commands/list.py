"""sweep list"""

from argparse import Namespace
from datetime import UTC, datetime
from typing import Any

from sweep.cli.commands.common import options, print_json
from sweep.cli.terminal import print_table
from sweep.store.campaign import Store, campaign_names
from sweep.store.listing import read_listing
from sweep.support.errors import StocksweepError
from sweep.support.log import log

_STATES = ("finished", "failed", "missing", "superseded")


def main(arguments: Namespace) -> int:
    root = options(arguments, "root")["root"]
    campaigns = [_describe(Store(root, name)) for name in campaign_names(root)]
    if arguments.json:
        print_json(campaigns)
    elif campaigns:
        print_table(["name", *_STATES, "last run"], [_row(campaign) for campaign in campaigns])
    else:
        log.info(f"There is no campaign under {root}. Run one, or give root=DIR.")
    return 0


def _describe(store: Store) -> dict[str, Any]:
    described = {"name": store.name, **dict.fromkeys([*_STATES, "last_run", "error"])}
    try:
        listing = read_listing(store)
    except StocksweepError as error:
        log.warning(str(error))
        return described | {"error": str(error)}
    if listing.last_started is not None:
        described["last_run"] = datetime.fromtimestamp(
            listing.last_started // 1000, UTC
        ).isoformat()
    return described | listing.counts()


def _row(campaign: dict[str, Any]) -> list[str]:
    if campaign["error"]:
        return [campaign["name"], *("–" for _ in _STATES), "cannot be read"]
    last_run = "–"
    if campaign["last_run"]:
        last_run = f"{datetime.fromisoformat(campaign['last_run']).astimezone():%Y-%m-%d %H:%M}"
    return [campaign["name"], *(f"{campaign[state]:,}" for state in _STATES), last_run]
