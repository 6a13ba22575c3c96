"""The base of every kind of network, and the checks on the links that it gives."""

import math
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from numbers import Integral, Real
from typing import Any, ClassVar, Self

import numpy as np
from numpy.random import Generator
from pydantic import Field

from engine.core.settings import Settings
from engine.problems.inventory.network import COUNT_PERIOD, REPAIR_TIME, Link, Network

MAX_NODES, MAX_LEAD_TIME = 100_000, 10_000
# Three thirds may be written as 0.33 each.
_ROUNDING = 0.0100001
# Each of the first keys has an effect only where the second is above 0.
NEEDS = {"repair_time": "failure_rate", "count_period": "shrinkage"}


class NetworkSettings(Settings, ABC):
    """A kind of supply network. Write `links`. Your fields become the keys `network.<field>`.

    Every network also has the keys below, which are applied to it for you.

    Attributes:
        review_period: Every node orders only once in this many periods.
        min_order: The least that a node may order.
        pack_size: Orders are whole packs of this size. By default, they may have any size.
        order_cost: The cost of placing an order.
        lead_time_std: The standard deviation of every link's lead time.
        failure_rate: The chance that a supplier which is up is down in the next period.
        repair_time: The mean length of an outage, in periods.
        shrinkage: The share of a node's stock that vanishes in each period, unrecorded.
        count_period: The records of stock are corrected once in this many periods.

    Examples:
        >>> class Pair(NetworkSettings):
        ...     def links(self, rng):
        ...         return [("Mill", "Depot", 1.0, 4), ("Depot", "Shop", 1.0, 2)]
        >>> Pair().build(np.random.default_rng(0)).nodes
        ('Depot', 'Shop')
    """

    review_period: int = Field(1, ge=1, le=10_000)
    min_order: float = Field(0.0, ge=0, le=1e15)
    pack_size: float = Field(0.0, ge=0, le=1e15)
    order_cost: float = Field(0.0, ge=0, le=1e15)
    lead_time_std: float = Field(0.0, ge=0, le=10_000)
    failure_rate: float = Field(0.0, ge=0, le=1)
    repair_time: float = Field(REPAIR_TIME, ge=1, le=10**6)
    shrinkage: float = Field(0.0, ge=0, le=1)
    count_period: int = Field(COUNT_PERIOD, ge=1, le=10**6)

    # Whether a result keeps the tables from which a report draws the network and its stock.
    _is_drawn: ClassVar[bool] = True

    @abstractmethod
    def links(self, rng: Generator) -> Iterable[tuple[str, str, float, int]]:
        """One replicate's links, each as (supplier, node, fraction, lead time).

        A supplier that nothing supplies is an external source. The fractions into a node sum to
        1, and a lead time is a whole number of periods. All randomness must come from `rng`.
        """

    def build(self, rng: Generator) -> Network:
        """One replicate's network, with the keys applied."""
        return self._with_keys(self._network(rng))

    def unused(self) -> Collection[str]:
        return {key for key, needed in NEEDS.items() if not getattr(self, needed)}

    # What follows is for the inventory problem to call, and for packaged networks to refine.

    def _network(self, rng: Generator) -> Network:
        links = self.links(rng)
        try:
            return checked_network(links)
        except ValueError as error:
            raise ValueError(f"{type(self).__name__}.links: {error}") from None

    def _with_keys(self, network: Network) -> Network:
        return network.with_values(
            **{key: getattr(self, key) for key in NetworkSettings.model_fields}
        )

    def _known_size(self) -> int | None:
        """The number of nodes, if that can be told without running a user's code."""
        return None

    def _nodes_and_shops(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """As a table of sales is to name them."""
        try:
            return nodes_and_shops(self._network(np.random.default_rng(0)))
        except ValueError:
            raise
        except (Exception, SystemExit) as error:
            raise ValueError(f"{type(self).__name__}.links failed: {error!r}. Mend it") from None

    def _in_periods(self, period: Any) -> Self:
        """With its times in periods of this length. None is for demand without a calendar."""
        return self

    def _conversion(self) -> tuple[bytes, list[str]]:
        """What identifies the changes that `_in_periods` made, and the notes on them."""
        return b"", []

    def _lead_time_seed(self) -> int | None:
        return None


def nodes_and_shops(network: Network) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """A shop supplies no other node."""
    suppliers = set(network.supplier.tolist())
    shops = (name for node, name in enumerate(network.nodes) if node not in suppliers)
    return network.nodes, tuple(shops)


def checked_network(given: object) -> Network:
    """Raises ValueError, which names the first fault."""
    if not isinstance(given, Iterable) or not (links := list(map(_checked_link, given))):
        raise ValueError("it gave no links. Return a list of (supplier, node, fraction, lead_time)")
    for (supplier, node), count in Counter(link[:2] for link in links).items():
        if count > 1:
            raise ValueError(f"the link from {supplier} to {node} is repeated. Give it once")
    totals: dict[str, float] = {}
    for link in links:
        totals[link.node] = totals.get(link.node, 0.0) + link.fraction
    for node, total in totals.items():
        if abs(total - 1) > _ROUNDING:
            raise ValueError(f"the fractions into {node} sum to {total:g}. Make them sum to 1")
    if len(totals) > MAX_NODES:
        raise ValueError(f"{len(totals):,} nodes are over the limit of {MAX_NODES:,}. Give fewer")
    network = Network.from_links(links)
    if cut_off := network.unreachable():
        raise ValueError(
            f"no source reaches {cut_off[0]}. Add a link from a supplier that nothing supplies"
        )
    return network


def _checked_link(link: Any) -> Link:
    shown = f"{link!r:.100}"
    if isinstance(link, str) or not isinstance(link, Sequence | np.ndarray) or len(link) != 4:
        raise ValueError(f"{shown} is no link. Give (supplier, node, fraction, lead_time)")
    supplier, node, fraction, lead_time = link
    if not all(isinstance(end, str | Integral) and str(end).strip() for end in (supplier, node)):
        raise ValueError(f"in {shown}, name the supplier and the node by texts or whole numbers")
    if str(supplier) == str(node):
        raise ValueError(f"in {shown}, {node} supplies itself. Remove the link")
    if not 0 <= _number(fraction) <= 1 + _ROUNDING:
        raise ValueError(f"in {shown}, the fraction must be a number from 0 to 1")
    if not 1 <= _number(lead_time) <= MAX_LEAD_TIME or lead_time % 1:
        raise ValueError(
            f"in {shown}, the lead time must be a whole number from 1 to {MAX_LEAD_TIME:,}"
        )
    return Link(str(supplier), str(node), float(fraction), int(lead_time))


def _number(value: object) -> float:
    return float(value) if isinstance(value, Real) else math.nan
