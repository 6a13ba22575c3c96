"""A small table whose rows are about nodes, and perhaps about products."""

from collections.abc import Mapping

from sweep.problems.key_columns import Key, key_columns, key_pattern, key_rank
from sweep.tables.file import FileSettings
from sweep.tables.table import InputTable, Patterns, Vocabulary

# The headers that the user has given for the sales' product and node.
Chosen = Mapping[Key, str | None]


class KeyedTable(InputTable):
    """It has the roles "product" and "node" beside those of its vocabulary."""

    def __init__(
        self,
        file: FileSettings,
        group: str,
        vocabulary: Vocabulary,
        patterns: Patterns | None = None,
        chosen: Chosen | None = None,
    ) -> None:
        self.chosen = chosen or {}
        super().__init__(
            file,
            group,
            {"product": "", "node": "name", **vocabulary},
            filter(None, self.chosen.values()),
            patterns={"product": key_pattern("product"), "node": key_pattern("node")}
            | dict(patterns or {}),
        )

    def _matching(self, role: str) -> list[int]:
        if role not in ("product", "node"):
            return super()._matching(role)
        key: Key = "product" if role == "product" else "node"
        places = key_columns(self.header, key, self.chosen.get(key))
        ranks = [key_rank(self.header[at], key, self.chosen.get(key)) for at in places]
        return places[: ranks.count(max(ranks, default=0))]
