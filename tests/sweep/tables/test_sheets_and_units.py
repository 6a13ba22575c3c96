"""Which sheet has the table, what its formulas are worth, and rows of units."""

import re
import zipfile
from datetime import datetime, timedelta
from pathlib import Path

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from openpyxl.utils.datetime import MAC_EPOCH

from sweep import InputError
from sweep.config.scheduler import schedule_campaign
from sweep.problems.inventory.links_table import LinksFile, read_network
from sweep.problems.inventory.sales.catalogue import read_catalogue
from sweep.problems.inventory.sales.demand import read_demand
from sweep.problems.inventory.sales.options import DemandFile, NodeNames
from sweep.tables import large_table
from tests.paths import CASES
from tests.sweep.helpers import write
from tests.sweep.problems.inventory.samples import links, sales
from tests.sweep.remedies import follow_remedies

WEEKS = [datetime(2024, 1, 1) + timedelta(weeks=n) for n in range(6)]
HISTORY = [["Date", "Item", "Qty"], *([day, item, 10] for day in WEEKS for item in ("Peg", "Rope"))]
ITEMS = [
    ["Item", "Product name", "Supplier", "Qty in store", "Lead time", "MOQ", "Last order date"],
    *([item, item, "Mill", 40, 3, 100, WEEKS[1]] for item in ("Peg", "Rope")),
]
FILES = "network=file", "network.path=links.csv", "demand=history", "demand.path=sales.csv"
LINKS = "supplier,node,lead_time\nMill,A,1\n"


def workbook(path="book.xlsx", epoch=None, **sheets):
    book = openpyxl.Workbook()
    book.epoch = epoch or book.epoch
    for name, rows in sheets.items():
        page = book.create_sheet(name)
        for row in rows:
            page.append(row)
    book.save(path)
    return path


def totals(path):
    read = read_catalogue(DemandFile(path=str(path)), NodeNames(("A",), ("A",)), [])
    return {name: (len(each.demand), each.demand.sum()) for name, each in read.products.items()}


def test_dates_that_are_partly_unformatted():
    path = CASES / "files" / "dates-partly-unformatted" / "sales.xlsx"
    assert totals(path) == {"Peg": (30, 300), "Rope": (30, 300)}
    rows = [*HISTORY[:7], *([(day - MAC_EPOCH).days, *rest] for day, *rest in HISTORY[7:])]
    assert totals(workbook(epoch=MAC_EPOCH, Sales=rows)) == {"Peg": (6, 60), "Rope": (6, 60)}


@pytest.mark.parametrize(
    "first", [ITEMS, [["Weekly sales by store", "Item sales", "Order date", "Units sold"]]]
)
def test_a_list_of_items_or_a_cover_is_passed_over(first):
    wide = [["Item", *WEEKS[:2]], ["Peg", 1, 2]]
    assert totals(workbook(First=first, Second=HISTORY)) == {"Peg": (6, 60), "Rope": (6, 60)}
    assert totals(workbook(First=first, Second=wide)) == {"Peg": (2, 3)}
    path = workbook(First=first, Second=[["from", "to", "lead time"], ["Mill", "A", 2]])
    assert read_network(LinksFile(path=path)).network.nodes == ("A",)


def saved_with(values, asks_for_calculation):
    """Formulas for the first quantities, with saved values, as XlsxWriter or Excel leave them."""
    rows = [row.copy() for row in HISTORY]
    for row, value in zip(rows[1:], values, strict=False):
        row[2] = f"={value}+0"
    with zipfile.ZipFile(workbook(Sales=rows)) as old, zipfile.ZipFile("new.xlsx", "w") as new:
        for name in old.namelist():
            text = re.sub(
                r"(\d)\+0</f><v ?(/>|></v>)", r"\1+0</f><v>\1</v>", old.read(name).decode()
            )
            new.writestr(
                name, text if asks_for_calculation else text.replace('fullCalcOnLoad="1"', "")
            )
    return "new.xlsx"


def test_a_zero_that_stands_for_a_formula_never_calculated():
    with pytest.raises(InputError, match="cell C2 has a formula that was never calculated"):
        totals(saved_with([0], asks_for_calculation=True))
    assert totals(saved_with([0], asks_for_calculation=False))["Peg"] == (6, 50)
    mixed = DemandFile(path=saved_with([0, 7], asks_for_calculation=True))
    notes = read_catalogue(mixed, NodeNames(("A",), ("A",)), []).notes
    assert any("the 0 in C2 may be a formula" in note for note in notes)


@pytest.mark.parametrize(
    "text",
    [
        "week,A,B\n,pcs,pcs\n1,1,2\n2,3,4\n",
        "week,A,B\nno.,units,units\n1,1,2\n2,3,4\n",
        "date,A,B\nyyyy-mm-dd,[kg],[kg]\n2024-01-01,1,2\n2024-01-02,3,4\n",
        "store,Jan-24,Feb-24\nUnit,kg,kg\nA,1,3\nB,2,4\n",
        "t,store,Sales,Amount\n-,-,EUR,EA\n1,A,9,1\n1,B,9,2\n2,A,9,3\n2,B,9,4\n",
    ],
)
def test_sales_with_a_row_of_units_in_every_format(text, monkeypatch):
    header, *rows = (line.split(",") for line in text.splitlines())
    pq.write_table(pa.table(list(map(list, zip(*rows, strict=True))), names=header), "parquet")
    for data in (
        text,
        Path("parquet").read_bytes(),
        Path(workbook(Sales=[header, *rows])).read_bytes(),
    ):
        for small in (large_table.SMALL_BYTES, 0):
            Path("sales").write_bytes(data.encode() if data is text else data)
            with monkeypatch.context() as patch:
                patch.setattr(large_table, "SMALL_BYTES", small)
                read = read_demand(DemandFile(path="sales"), NodeNames(("A", "B")))
            assert read.demand.tolist() == [[1, 2], [3, 4]]
            assert any("row 2): read as the units" in note for note in read.notes)


def test_units_that_differ_or_are_unknown_are_not_passed_over():
    mixed = "week,A,B\n,EA,CS\n1,1,2\n2,3,4\n"
    with pytest.raises(InputError, match="EA and CS"):
        sales(mixed)
    assert sales(mixed, unit_sizes="EA:1+CS:10").demand.tolist() == [[1, 20], [3, 40]]
    write("sales.csv", "week,Peg,Rope\n,pcs,m\n1,1,2\n2,3,4\n")
    assert totals("sales.csv") == {"Peg": (2, 4), "Rope": (2, 6)}
    for unit, warning in [("'000", "not multiplied up"), ("firkins", "unusual unit")]:
        notes = sales(f"week,store,qty\n,,{unit}\n1,A,2\n2,A,4\n").notes
        assert any(warning in note for note in notes)
    with pytest.raises(InputError, match="row 2: 'lead days' has the unit 'weeks'"):
        links("supplier,node,lead days\n,,weeks\nMill,A,1\n")


@pytest.mark.parametrize(
    ("words", "tables"),
    [
        (
            [*FILES[:3], "network.nodes_path=nodes.csv", "demand.path=sales.csv"],
            {
                "links": ("supplier,node,share,lead time", ",,%,days", "Mill,A,100,14"),
                "nodes": ("node,holding cost,MOQ,pack size", "-,EUR/year,cases,", "A,52,2,6"),
                "sales": ("date,store,qty", ",,kg", "2024-01-01,A,5\n2024-01-08,A,7"),
            },
        ),
        (
            ["problem=placement", "problem.path=stages.csv", "problem.arcs_path=arcs.csv"],
            {
                "stages": ("stage,cost,time,demand_std", "name,$,weeks,", "A,1,2,\nB,1,1,3"),
                "arcs": ("from,to,quantity", ",,kg", "A,B,2"),
            },
        ),
        (
            ["problem=distribution", "problem.path=sites.csv", "problem.arcs_path=routes.csv"],
            {
                "sites": ("site,capacity,demand", ",t,t", "P,9,\nQ,,4"),
                "routes": ("from,Q", ",EUR", "P,3"),
            },
        ),
    ],
)
def test_a_row_of_units_counts_as_if_they_stood_in_the_headers(words, tables):
    def digest():
        settings = schedule_campaign(words).trials[0].cell.settings
        return settings["problem.digest"], settings.get("network.digest")

    for name, rows in tables.items():
        write(f"{name}.csv", "\n".join(rows))
    under = digest()
    for name, (header, units, rest) in tables.items():
        pairs = zip(header.split(","), units.split(","), strict=True)
        named = [h if u in ("", "-", "name") or h == "Q" else f"{h} ({u})" for h, u in pairs]
        write(f"{name}.csv", f"{','.join(named)}\n{rest}")
    assert digest() == under


def test_each_doubt_about_a_table_has_remedies(command):
    def ask(*options):
        return follow_remedies(command, "inspect", *FILES, *options, "--json")[1]

    def totals_of(ended):
        return sorted(end.json()["files"][-1]["total"] for end in ended)

    write("links.csv", LINKS)
    workbook("sales.csv", Old=[["week", "A"], [1, 1], [2, 1]], New=[["week", "A"], [1, 2], [2, 2]])
    assert totals_of(ask()) == [2, 4]
    write("sales.csv", "week;A\n1;1.250\n2;1\n")
    assert totals_of(ask()) == [2.25, 1251]
    write("sales.csv", "week,A\n1,1\n2,1\n")
    assert totals_of(ask("demand.header_row=9")) == [2]
    for text, encoding, count in [
        ("source,origin,node,lead_time\nMill,Port,A,1\n", "utf-8", 2),
        ("supplier,node,Dauer\nMill,A,1\n", "utf-8", 1),
        ("supplier,node,lead_time\nSão Paulo,A,1\n", "cp1252", 2),
    ]:
        write("links.csv", text, encoding)
        assert len(ask()) == count


def test_a_workbook_of_chains_offers_their_numbers(command):
    stages = [["stage", "cost", "time", "demand_std"], ["A", 1, 2], ["B", 1, 1, 3]]
    arcs = [["from", "to"], ["A", "B"]]
    path = workbook(**{"01_SD": stages, "01_LL": arcs, "02_SD": stages, "02_LL": arcs})
    message, _ = follow_remedies(command, "inspect", "problem=placement", f"problem.path={path}")
    assert "problem.chain=2" in message
