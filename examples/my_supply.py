"""A network and a demand of your own: sweep run network=my_supply.Hub demand=my_supply.Weekly"""

import numpy as np

import engine


class Hub(engine.NetworkSettings):
    """Each field becomes a key, such as network.shops."""

    shops: int = 4

    def links(self, rng):
        # Each link is (supplier, node, fraction, lead time).
        links = [("Factory", "Hub", 0.7, 5), ("Importer", "Hub", 0.3, 9)]
        for shop in range(self.shops):
            links.append(("Hub", f"Shop {shop + 1}", 1.0, rng.integers(1, 4)))
        return links


class Weekly(engine.DemandSettings):
    """Poisson demand that is higher on two days in seven."""

    mean: float = 20.0
    weekend: float = 2.0

    def sample(self, shape, rng):
        _scenarios, periods, _nodes = shape
        factor = np.where(np.arange(periods) % 7 >= 5, self.weekend, 1.0)
        return rng.poisson(self.mean * factor[:, np.newaxis], shape)
