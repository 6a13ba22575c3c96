"""A chain's arcs: a row for each, or a bill of materials with a row for each part of a step."""

import numpy as np

from sweep.problems.headers import ENDS
from sweep.problems.keyed_table import KeyedTable
from sweep.problems.placement.tables import STAGES
from sweep.support.wording import listing
from sweep.tables.file import FileSettings, TableFile
from sweep.tables.formats import Row, read_sheets
from sweep.tables.header import header_with

_ARCS = ENDS | {
    "quantity": "qty qtyper quantityper units unitsper unitsrequired quantityrequired usage "
    "bomquantity bomqty componentquantity componentqty multiplier"
}
_PATTERNS = {
    # A bill of materials calls the assembly the parent, which in a network is the supplier.
    "supplier": "(component(item|part)?|child(item|part))(id|name|code|no)?|(from|source)stage",
    "node": "(assembly|parent)(item|part)?(id|name|code|no)?|(to|target)stage",
    "quantity": "(bom|component|usage)?(qty|quantity|units)(needed|required)?"
    "(per(unit|parent|assembly|item|product))?",
}
_STEPS = ("step", "operation", "process", "recipe", "activity")
_NEEDED = (
    "a row for each arc, with the columns from, to and perhaps quantity: the component, what it "
    "goes into, and how many go into one"
)


def check_for_arcs(file: FileSettings) -> None:
    """The only file of a chain must hold its arcs too."""
    sheets = read_sheets(file.path, file.encoding, file.sheet)
    find_supplier = header_with(["supplier", *ENDS["supplier"].split()], [_PATTERNS["supplier"]])
    if len(sheets) == 1 and not ((found := find_supplier(sheets[0])) and found.matches):
        usual = " ".join([*STAGES, *STAGES.values()]).split()
        TableFile(file, "problem", sheets, header_with(usual)).refuse(
            f"the arcs are missing. Write a second table with {_NEEDED}. Name it with "
            "problem.arcs_path."
        )


class ArcsTable(KeyedTable):
    def __init__(self, file: FileSettings) -> None:
        super().__init__(file, "problem", _ARCS, _PATTERNS, sheet_option="chain")
        if self.column("supplier") is None:
            self._from_steps()
        if self.column("supplier") is None or self.column("node") is None:
            self.refuse(f"it has the columns {listing(self.header)}. It needs {_NEEDED}.")
        self._ends = self.required(*ENDS)

    def _from_steps(self) -> None:
        """Each step makes one part, whose quantity is positive, from the parts that it uses up."""
        step, part = next(iter(self._headed(_STEPS)), None), self.column("product")
        if step is None or part is None or (quantity := self.column("quantity")) is None:
            return
        steps: dict[str, list[tuple[Row, float]]] = {}
        amounts = self.numbers(quantity)[:, 0].tolist()
        for name, row, amount in zip(self.names(step), self.rows, amounts, strict=True):
            steps.setdefault(name, []).append((row, amount))
        arcs, outputs = [], set()
        for rows in steps.values():
            made = [(row.cells[part], amount) for row, amount in rows if not amount < 0]
            # A part that two steps make may need both, or either.
            if len(made) != 1 or not made[0][1] > 0 or made[0][0] in outputs:
                return
            ((output, batch),) = made
            outputs.add(output)
            arcs += [Row(r.line, [r.cells[part], output, -n / batch]) for r, n in rows if n < 0]
        if arcs:
            self.note_unused(step)
            self.note(f"each '{self.header[step]}' makes its positive row from its negative ones.")
            self.reading.roles[step] = "step"
            # The account that is shown keeps the roles of the file's own columns.
            self.reading = self.reading.copy()
            self.header, self.rows, self.reading.roles = ["from", "to", "quantity"], arcs, {}

    def stage_names(self) -> list[str]:
        """Of the rows that have both ends."""
        pairs = zip(*map(self.cells, self._ends), strict=True)
        return [name for pair in pairs if all(pair) for name in pair]

    def quantities(self, names: list[str]) -> dict[tuple[str, str], float]:
        """By arc, the units of its supplier that go into one unit of its customer."""
        self.drop_totals(self._ends[0], names)
        suppliers, customers = (self.lookup(end, names, "stage") for end in self._ends)
        arcs = [(names[one], names[other]) for one, other in zip(suppliers, customers, strict=True)]
        self.refuse_repeats(arcs, "this arc")
        given = self.optional_numbers(["quantity"])["quantity"]
        for row, quantity in zip(self.rows, given, strict=True):
            if quantity <= 0:
                self.fault(
                    f"the quantity is {quantity:g}. Give more than 0, or remove the arc.", row
                )
        self.raise_faults()
        self.note_unused()
        if "quantity" in self.reading.roles.values():
            blank = [
                row.line for row, value in zip(self.rows, given, strict=True) if np.isnan(value)
            ]
            self.changed(blank, "blank quantity", "counted as 1")
        return dict(zip(arcs, np.nan_to_num(given, nan=1.0).tolist(), strict=True))
