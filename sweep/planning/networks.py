"""Each product's network, and the notes on all of them together."""

import re

from engine.problems.inventory.network import Network
from sweep.problems.inventory.product_tables import NetworkTables, ProductTables
from sweep.problems.keyed_table import Chosen
from sweep.tables.durations import PeriodLength

# What differs between notes of one kind: numbers, plurals, and the names at the end.
_PARTICULARS = re.compile(r"\d[\d.,e+]*|s\b| ha(s|ve)\b|(?<=hold): .*")
_HEADER = re.compile(r"'.*'")


class ProductNetworks(ProductTables):
    """Products without rows of their own share one network."""

    def __init__(self, files: NetworkTables, chosen: Chosen) -> None:
        super().__init__(files, chosen)
        self._networks: dict[tuple[str, PeriodLength], tuple[Network, list[str]]] = {}
        # By its kind, each product's note.
        self._notes: dict[str, dict[str, str]] = {}

    def of(self, product: str, period: PeriodLength) -> Network:
        key = product if self.has_own(product) else "", period
        if key not in self._networks:
            topology = self.topology(product)
            network, conversions = topology.in_periods(period, is_history=True)
            self._networks[key] = network, [*topology.notes, *conversions]
        network, notes = self._networks[key]
        for note in notes:
            kind = _PARTICULARS.sub("", note) + "".join(_HEADER.findall(note))
            self._notes.setdefault(kind, {})[product] = note
        return network

    @property
    def notes(self) -> list[str]:
        """One of each kind. Where products differ, it has their count and the first as example."""
        everyone = {product for notes in self._notes.values() for product in notes}
        merged = []
        for notes in self._notes.values():
            product, note = next(iter(notes.items()))
            if len(notes) < len(everyone) or len(set(notes.values())) > 1:
                count = f", one of {len(notes):,} products with such a note" * (len(notes) > 1)
                note += f" That is for {product}{count}."
            merged.append(note)
        return merged
