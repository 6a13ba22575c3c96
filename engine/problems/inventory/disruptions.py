"""When suppliers are down, and how much higher outages and shrinkage may need a level to be."""

import numpy as np
from scipy import sparse

from engine.core.arrays import Floats
from engine.problems.inventory.network import Network

# Shrinkage raises a ceiling by at most this factor. Beyond it, almost all further stock vanishes.
_MOST_GROWTH = 10.0


def draw_outages(network: Network, scenarios: int, periods: int, seed: int) -> Floats:
    """Periods × suppliers × scenarios: 1 where the supplier is up, and 0 where it is down."""
    failure = network.disruptions.failure_rate[:, np.newaxis]
    repair = 1 / network.disruptions.repair_time[:, np.newaxis]
    # Periods come first, so that a longer horizon only adds to the draws.
    drawn = np.random.default_rng(seed).random((periods, len(failure), scenarios))
    chance_down, stays_down = failure / (failure + repair), 1 - repair
    for period in drawn:
        period[:] = is_up = period >= chance_down
        chance_down = np.where(is_up, failure, stays_down)
    return drawn


def longest_delay(network: Network, is_up: Floats) -> Floats:
    """The most periods of its flow that outages keep from each node, in any scenario.

    What is dropped is ordered again, and split again, so a second supplier soon makes it up.
    """
    periods, suppliers, _ = is_up.shape
    shape = len(network.nodes), suppliers
    shares = sparse.csr_array((network.fraction, (network.buyer, network.supplier)), shape=shape)
    preparation = np.append(network.preparation, np.zeros(len(network.sources), int))
    review, everyone = network.rules.review_period[:, np.newaxis], np.arange(suppliers)
    delay = longest = np.zeros_like(review)
    for period in range(periods):
        is_down = 1 - is_up[np.minimum(period + preparation, periods - 1), everyone]
        delay = np.where(period % review, delay, (delay + review) * (shares @ is_down))
        longest = np.maximum(longest, delay)
    return np.asarray(longest.max(axis=1))


def room_for_shrinkage(network: Network, ceiling: Floats, periods: int) -> Floats:
    """What can vanish above the ceiling between two counts. Suppliers must then replace it."""
    disruptions = network.disruptions
    left = (1 - disruptions.shrinkage) ** np.minimum(disruptions.count_period, periods)
    vanishing = ceiling * (1 / np.maximum(left, 1 / _MOST_GROWTH) - 1)
    return np.asarray(vanishing + network.between_nodes @ vanishing)
