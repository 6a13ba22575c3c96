"""A small table whose rows are about nodes, and perhaps about products."""

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence

from engine.core.spelling import suggest
from sweep.problems.asking_table import AskingTable, plain_headers
from sweep.problems.key_columns import EXACT, MENTIONED, NAMED, USUAL, Key, key_pattern, key_rank
from sweep.problems.names import lookalikes, matched
from sweep.tables.file import Answers, FileSettings
from sweep.tables.formats import Row
from sweep.tables.header import plain
from sweep.tables.table import InputTable, Patterns, Vocabulary

# The headers that the user has given for the product and the node of the sales.
Chosen = Mapping[Key, str | None]


class KeyedFile(FileSettings):
    """Several headers are joined by +, and each counts in the tables that have it."""

    product_column: str | None = None
    ignore_columns: str | None = None


def check_named(file: KeyedFile, tables: Sequence[InputTable]) -> None:
    """A header that an option names must be in one of the tables that share it."""
    headers = [name for table in tables for name in table.header]
    known = set(map(plain, headers))
    for option in ("product_column", "ignore_columns"):
        names = getattr(file, option) or ""
        for name in names.split("+") if names and plain(names) not in known else ():
            if plain(name) not in known:
                tables[0].refuse(f"no column '{name}' for {option}. {suggest(name, headers)}")


class KeyedTable(AskingTable):
    """It has the roles "product" and "node" beside those of its vocabulary.

    Args:
        chosen: Headers that count here too, if the table has them.
        nodes: The network's, if they are known. They tell which column names the node.
        node_role: What this kind of table calls a node.
    """

    # Whether demand.product would pick one product's rows.
    can_pick = False

    def __init__(
        self,
        file: FileSettings,
        group: str,
        vocabulary: Vocabulary,
        patterns: Patterns | None = None,
        chosen: Chosen | None = None,
        nodes: Sequence[str] = (),
        headers: Iterable[str] = (),
        sheet_option: str = "sheet",
        node_role: str = "node",
    ) -> None:
        self._nodes, self._node_role = nodes, node_role
        self._chosen = {key: plain_headers(names) for key, names in (chosen or {}).items()}
        self._keys: dict[str, int | None] = {}
        super().__init__(
            file,
            group,
            {node_role: "name", **vocabulary},
            ["product", *headers, *(name for each in self._chosen.values() for name in each)],
            sheet_option,
            {"any node": key_pattern("node"), **(patterns or {})},
        )

    def column(self, role: str, required: bool = False) -> int | None:
        """The product and the node are found once, so that they hold for any part of the rows."""
        is_shared = isinstance(self.file, KeyedFile) or not getattr(self.file, "product_column", "")
        if role == "product" and is_shared:
            if role not in self._keys:
                self._take_products(next(iter(self._naming_products()), None))
            if required and self._keys[role] is None:
                self._lack(role)
            return self._keys[role]
        if role != self._node_role:
            return super().column(role, required)
        if self._keys.get(role) is None:
            is_one_site = required and len(self._nodes) == 1 and not self._candidates(role)
            if is_one_site and (len(self.rows) > 1 or self._naming_products()):
                self._add_the_only_node()
            self._keys[role] = super().column(role, required)
        return self._keys[role]

    def _may_head(self, role: str, cell: object) -> bool:
        is_key = key_rank(str(cell), "node") >= NAMED or plain(cell) in self._chosen.get("node", [])
        return (role == self._node_role and is_key) or super()._may_head(role, cell)

    def find_nodes(self, names: Collection[str]) -> None:
        """Beside a column that numbers the rows, another may have the names that are used."""
        found = self.column(self._node_role)
        if found is None or not self.numbers_rows(found) or set(self.cells(found)) & set(names):
            return
        for at in self.spare(self._node_role):
            if set(self.cells(at)) & set(names) or lookalikes(self.cells(at), names):
                self.reading.roles[at] = self.reading.roles.pop(found)
                self._keys[self._node_role] = at
                return

    def _add_the_only_node(self) -> None:
        width, (node,) = len(self.header), self._nodes
        self.header = [*self.header, self._node_role]
        self.rows = [Row(row.line, [*row.cells[:width], node]) for row in self.rows]
        self.note(f"no column names a node, so all of it is read as that of {node}.")

    def _ranks(self, key: Key) -> dict[int, int]:
        chosen = self._chosen.get(key, [])
        return {
            at: EXACT + 1 if plain(self.header[at]) in chosen else key_rank(self.header[at], key)
            for at in self.spare(self._node_role if key == "node" else key)
        }

    def _candidates(self, role: str) -> list[int]:
        if role != self._node_role:
            return self._meaning(role)
        ranks, own = self._ranks("node"), self._meaning(role)
        # Beside a product, a mere "Name" may be the product's.
        is_vague = own and own == self._headed(["name"]) and self._naming_products()
        if self._nodes:
            return self._holding_nodes(ranks | dict.fromkeys(own, MENTIONED if is_vague else EXACT))
        own = [] if is_vague and self._node_role == "node" else own
        ends, best = self._matching(role), max(ranks.values(), default=0)
        if ends and all(map(self.numbers_rows, own)):
            return list(dict.fromkeys([*ends, *own]))
        usual = [at for at, rank in ranks.items() if rank == best > 0]
        if own and (own != ends or best < USUAL):
            return own
        usual = [at for at in usual if not self.numbers_rows(at)] or usual
        # Of a node's code and its name, the one by which the suppliers go is the likelier.
        supplying = [at for at, rank in ranks.items() if rank >= NAMED and self._has_suppliers(at)]
        return usual if set(usual) & set(supplying) else supplying + usual

    def _has_suppliers(self, column: int) -> bool:
        """In other rows than their own."""
        for at in (at for at, role in self.reading.roles.items() if role == "supplier"):
            pairs = zip(self.cells(at), self.cells(column), strict=True)
            return not {name for other, name in pairs if name != other}.isdisjoint(self.cells(at))
        return False

    def _holding_nodes(self, ranks: dict[int, int]) -> list[int]:
        """The one with the most. Numbers match by chance, so they need a header that says node."""
        is_said = any(rank >= NAMED and not self.numbers_rows(at) for at, rank in ranks.items())
        counts = {}
        for at, rank in ranks.items():
            if rank or not (is_said or self.has_numbers(at)):
                cells = set(self.cells(at))
                counts[at] = len(cells & {*self._nodes}) + len(lookalikes(cells, self._nodes))
        likely = [at for at, count in counts.items() if count or ranks[at] >= NAMED]
        return sorted(likely, key=lambda at: (-counts[at], self.numbers_rows(at), -ranks[at]))[:1]

    def _named_products(self) -> list[int]:
        return self._headed(plain_headers(getattr(self.file, "product_column", None)))

    def _naming_products(self) -> list[int]:
        ranks = self._ranks("product")
        plainest = sorted(ranks, key=lambda at: (self.is_empty(at), -ranks[at]))
        return self._named_products() or [at for at in plainest if ranks[at] >= NAMED]

    def _take_products(self, column: int | None) -> None:
        if (before := self._keys.get("product")) is not None:
            del self.reading.roles[before]
        if column is not None:
            self.reading.roles[column] = "product"
        self._keys["product"] = column

    def _as_products(self, columns: Iterable[int]) -> Answers:
        names = [self.header[at] for at in columns if isinstance(self.file, KeyedFile)]
        return {f"'{n}' is the product": self._adding("product_column", [n]) for n in names if n}

    def find_products(self, products: Collection[str]) -> None:
        """The products that have sales tell which column names them, where headers do not."""
        found, ranks = self.column("product"), self._ranks("product")
        having = [at for at in ranks if not set(self.cells(at)).isdisjoint(products)]
        if found in having or self._named_products():
            return
        if headed := [at for at in having if ranks[at]]:
            self._take_products(max(headed, key=ranks.__getitem__))
            return
        if (
            found is not None
            and self.numbers_rows(found)
            and not lookalikes(self.cells(found), products)
        ):
            self._take_products(None)
        for at in having:
            # Small numbers match numbered products by chance.
            is_small = self.has_numbers(at) and max(map(len, self.cells(at))) < 4
            if not is_small and (answers := self._as_products([at])):
                name = self.header[at]
                self.ask(
                    f"'{name}' has the names of products, so its rows may be for those alone.",
                    {**answers, "it is not": self._adding("ignore_columns", [name])},
                )

    def refuse_repeats(self, keys: Iterable[Hashable], what: str) -> None:
        """Rows with one key may be those of different products, in a column that we do not know."""
        keys = list(keys)
        seen: dict[Hashable, Row] = {}
        pairs = [(seen.setdefault(key, row), row) for key, row in zip(keys, self.rows, strict=True)]
        if not (repeats := [(first, row) for first, row in pairs if first is not row]):
            return
        ranks = self._ranks("product")
        telling = [
            at
            for at in sorted(ranks, key=lambda at: (-ranks[at], self.has_numbers(at)))
            if len(set(zip(keys, self.cells(at), strict=True))) == len(keys)
            and (ranks[at] or not self.numbers_rows(at))
        ]
        if answers := self._by_product(telling):
            first, row = repeats[0]
            doubt = f"{what} repeats row {first.line}. Keep one, unless they are for two products."
            self.ask(doubt, answers, row)
        remedy = "Keep one of the two."
        if telling and ranks[telling[0]]:
            remedy = f"Keep the rows of one '{self.header[telling[0]]}'."
        for first, row in repeats:
            self.fault(f"{what} repeats row {first.line}. {remedy}", row)

    def _by_product(self, telling: list[int]) -> Answers:
        """Which of these columns is the product; or, if that is known, which product is meant."""
        if (column := self._keys.get("product")) is None:
            return self._as_products(telling)
        names = self.cells(column) if self.can_pick and column in telling else []
        return {f"the product is {name}": {"demand.product": name} for name in names if name}

    def respell(self, column: int, known: Sequence[str]) -> None:
        """Gives the names in a column the spelling that they have in `known`."""
        names = self.cells(column)
        found = matched(self, names, known)
        for row, name in zip(self.rows, names, strict=True):
            if name in found:
                row.cells[column] = known[found[name]]

    def lookup(self, column: int, known: Sequence[str], kind: str = "node") -> list[int]:
        self.respell(column, known)
        return super().lookup(column, known, kind)
