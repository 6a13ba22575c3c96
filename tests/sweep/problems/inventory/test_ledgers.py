"""Ledgers, totals and row numbers, and the account of what a reading leaves out."""

import re
from datetime import date, timedelta
from pathlib import Path

import pytest

from sweep import InputError
from sweep.problems.inventory.sales.catalogue import read_catalogue
from sweep.problems.inventory.sales.options import DemandFile, NodeNames
from tests.paths import CASES
from tests.sweep.helpers import LOCAL, write
from tests.sweep.remedies import follow_remedies

DAYS = [date(2024, 1, 1) + timedelta(days) for days in range(10)]
MONTHS = "Jan,Feb,Mar,Apr"


def files(case):
    folder = CASES / "files" / case
    return f"network.path={folder / 'links.csv'}", f"demand.path={folder / 'sales.csv'}", "--json"


def sales_of(ended):
    return next(each for each in ended.json()["files"] if each["path"].endswith("sales.csv"))


def read(header, rows, nodes=("A",), **options):
    """Each product's total, and the notes."""
    text = "\n".join([header, *(",".join(map(str, row)) for row in rows)])
    file = DemandFile(path=write("sales.csv", text), **options)
    found = read_catalogue(file, NodeNames(nodes, nodes[:1]), [])
    totals = {name: each.demand.sum() for name, each in found.products.items()}
    return totals, "\n".join(found.notes)


def daily(*tails):
    return [(day, *tail) for day in DAYS for tail in tails]


def numbered(rows, start=0):
    return [(number, *row) for number, row in enumerate(rows, start)]


@pytest.mark.parametrize(
    ("case", "totals"),
    [
        ("ledger-reversals", [432, 0]),
        ("ledger-receipts-by-code", [4800, 4800, 9600]),
        ("order-lines-one-refusal-per-column", [875]),
    ],
)
def test_the_answers_give_the_right_totals(command, case, totals):
    message, ended = follow_remedies(command, "inspect", *files(case))
    found = [sum(sales_of(each)["products"].values()) for each in ended]
    assert found[: len(totals)] == totals
    assert "order" not in case or re.search("Tier.*Gift.*Clerk", message)


def test_totals_by_unit_and_a_constraint_among_the_sales(command):
    by_unit = sales_of(command("inspect", *files("totals-by-unit-and-metres")))
    assert by_unit["products"] == {"Peg": 120, "Rope": 120}
    assert [(each["count"], each["first_row"]) for each in by_unit["changes"]] == [(2, 26)]
    (warning,) = sales_of(command("inspect", *files("lead-time-in-sales-table")))["warnings"]
    assert "may not respect them: Lead time." in warning


@pytest.mark.parametrize(
    ("header", "rows", "total", "said"),
    [
        ("Datum,Menge", [*daily((-5,)), (DAYS[2], -70), (DAYS[2], 70)], 50, "1 issue (first"),
        ("date,qty", [*daily((-5,)), (DAYS[2], -5), (DAYS[2], 5)], 50, "1 issue (first"),
        ("date,qty", [*daily((-5,)), *2 * [(DAYS[2], -70)], (DAYS[2], 70)], 120, "1 issue (first"),
        ("date,qty", [*daily((-5,)), (DAYS[2], -7), (DAYS[3], 7)], 57, "issues of 7 count"),
        ("date,qty", [*daily((-5,)), (DAYS[2], 70), (DAYS[3], -70)], 120, "1 positive"),
        (
            "date,qty",
            [(day, sign * day.day) for day in DAYS for sign in (1, -1)],
            55,
            "10 positive",
        ),
        (
            "date,Type,qty",
            [*daily(("Sale", -5)), (DAYS[2], "Sale", -70), (DAYS[2], "Receipt", 70)],
            120,
            "1 positive",
        ),
        (
            "date,BWART,qty",
            [
                *daily((601, -5), (101, 9)),
                (DAYS[2], 601, -9),
                (DAYS[4], 601, -7),
                (DAYS[4], 602, 7),
            ],
            59,
            "1 issue (first",
        ),
    ],
)
def test_a_reversal_is_told_from_a_receipt(header, rows, total, said):
    totals, notes = read(header, rows, sign="negative")
    assert totals == {"all": total} and said in notes


@pytest.mark.parametrize(("sign", "options"), [(1, {}), (-1, {"sign": "negative"})])
def test_a_large_amount_that_comes_back_later_is_a_question(sign, options):
    rows = [*daily((5 * sign,)), (DAYS[2], 70 * sign), (DAYS[6], -70 * sign)]
    with pytest.raises(InputError, match="of 70 count as demand"):
        read("date,qty", rows, **options)
    totals, notes = read("date,qty", rows, reversals="any_day", **options)
    assert totals == {"all": 50} and "(first in row 12): left out" in notes


def test_the_sign_is_settled_before_the_codes():
    rows = [*daily((261, -5)), (DAYS[1], 101, 40), (DAYS[5], 101, 40), (DAYS[6], 531, 2)]
    with pytest.raises(InputError, match="much of it is negative"):
        read("date,BWA,qty", rows)


@pytest.mark.parametrize(
    "months", ["Jna,Feb,Mar,Apr", "Jan,Fbr,Mar,Apr", "Jan,Feb,Mar,Apr*", "Jan,Feb,Mar,2024-04-01"]
)
def test_a_spoilt_header_does_not_shorten_the_history(months):
    with pytest.raises(InputError, match="stands with the periods"):
        read(f"Item,{months}", [("X", 4, 9, 6, 7)])


@pytest.mark.parametrize("header", ["Bewegungsart", "Trans Code", "Tipo de movimiento", "Type"])
def test_codes_of_movement_are_asked_about(header):
    rows = [(day, "Peg", ("GI", "GR", "TR")[day.day % 3], 5) for day in DAYS]
    with pytest.raises(InputError, match="Which of GI, GR, TR are demand"):
        read(f"date,item,{header},qty", rows)
    assert read(f"date,item,{header},qty", rows, filter=f"{header}=GI+TR")[0] == {"Peg": 30}


@pytest.mark.parametrize(
    ("header", "rows", "totals"),
    [
        ("date,item,Type,qty", daily(("X", "A1", 1), ("Z", "B2", 2)), {"X": 10, "Z": 20}),
        (
            "date,item,qty",
            [*daily(("X", "1 kg"), ("Z", "2 EA")), ("", "", "10 kg"), ("", "Z", "20 EA")],
            {"X": 10, "Z": 20},
        ),
        ("date,item,store,qty", daily(("", "", 2)), {"all": 20}),
        (",date,qty", numbered(daily((2,))), {"all": 20}),
        ("Lp.,date,Stk", numbered(daily((2,)), 1), {"all": 20}),
        ("Item,date,qty", numbered(daily((2,)), 1), {"all": 20}),
        ("Unnamed: 0,date,X,Z,Total", numbered(daily((1, 2, 3))), {"X": 10, "Z": 20}),
        ("Unnamed: 0,date,X,Z", [(7 * d.day, d, 1, 2) for d in DAYS], {"X": 10, "Z": 20}),
        ("Zeile,date,X,Z,MOQ", numbered(daily((1, 2, 50)), 1), {"X": 10, "Z": 20}),
        ("Zeile,date,X,Z", numbered(daily((2, 2)), 101), {"X": 20, "Z": 20}),
        ("Item,Jan,Feb,Mar,Q1,Apr,Mean", [("X", 2, 2, 2, 6, 2, 2)], {"X": 8}),
        ("date,qty,Transit", [("", "pcs", "seconds"), *daily((2, 60))], {"all": 20}),
        (f"Item,{MONTHS},2024", [("X", 1, 2, 1, 2, 6), ("Z", 2, 2, 2, 2, 8)], {"X": 6, "Z": 8}),
        ("No,date,A", numbered(daily((2,)), 1), {"all": 20}),
        ("#,A", [*numbered([(2,)] * 10, 1), ("Total", 20)], {"all": 20}),
        (f",Item,{MONTHS}", numbered([("X", *[1] * 4), ("Z", *[2] * 4)], 1), {"X": 4, "Z": 8}),
        (f"Item,{MONTHS}", numbered([[1] * 4] * 5, 1), dict.fromkeys("12345", 4)),
    ],
)
def test_other_columns_and_rows_are_passed_over(header, rows, totals):
    found, notes = read(header, rows, nodes=("A", "1", "2") if "Jan" in header else ("A",))
    assert found == totals and "unusual" not in notes


@pytest.mark.parametrize(
    ("header", "rows", "message"),
    [
        (",item,A", numbered([("X", 1), ("Z", 2)] * 5), "no 'period' column"),
        ("Pos,date", numbered(daily(()), 1), "no 'demand' column"),
        (f"Code,{MONTHS}", [(500, *[1] * 4), (732, *[2] * 4)], "'Code' names the products"),
    ],
)
def test_a_missing_column_is_not_made_up(header, rows, message):
    with pytest.raises(InputError, match=message):
        read(header, rows)


def test_a_product_that_a_shop_never_sells_is_counted():
    rows = daily(("A", "X", 1), ("B", "X", 1), ("A", "Z", 1))
    assert "1 pair of product and node has" in read("date,store,item,qty", rows, ("A", "B"))[1]


def test_a_product_whose_column_ends_early_is_named():
    notes = read("date,X,Z", [*daily((1, 2))[:-1], (DAYS[-1], 1, "")])[1]
    assert "end before 2024-01-10, as their last periods are blank: Z." in notes


def test_an_ignored_column_s_own_total_is_still_dropped():
    rows = daily(("Gold", 3), ("Basic", 4), ("Total", 7))
    assert read("date,Tier,qty", rows, ignore_columns="Tier")[0] == {"all": 70}


@pytest.mark.parametrize("layout", ["one", "rows", "columns"])
def test_all_that_is_lost_is_counted(command, layout):
    rows = [(day, "A", "Sent", 5) for day in DAYS if day.day != 5]
    rows += [(DAYS[0], "A", "Void", 9), (DAYS[0], "C", "Sent", 9), (DAYS[1], "A", "Sent", -1)]
    rows += [(DAYS[2], "A", "Sent", ""), ("Total", "", "", 62)]
    header, lines = {
        "one": ("qty", rows),
        "rows": ("qty,item", [(*row, item) for row in rows for item in "XZ"]),
        "columns": ("Peg,Rope", [(*row, row[-1] * 2) for row in rows]),
    }[layout]
    write(
        "sales.csv",
        "\n".join([f"date,store,Status,{header}", *(",".join(map(str, row)) for row in lines)]),
    )
    write("links.csv", "supplier,node,lead_time\nMill,A,1")
    words = [
        "network.path=links.csv",
        "demand.path=sales.csv",
        "demand.filter=Status!=Void",
        "demand.unknown_nodes=ignore",
    ]
    shown = [command("inspect", *words).out]
    if layout == "rows":
        shown.append(command("plan", *words, *LOCAL).err)
        shown.append(next(Path("sweeps/default/report").glob("*.html")).read_text(encoding="utf-8"))
    cells, whole = 1 if layout == "one" else 2, 2 if layout == "rows" else 1
    for text in shown:
        for said in (
            rf"{whole} rows? \(.*\): dropped as a total",
            rf"{whole} rows? \(.*\): left out by demand.filter",
            rf"{whole} rows? \(.*\): left out, since the network lacks C",
            f"{cells} negative value",
            f"{cells} blank value",
            f"{cells} missing period",
            f"{2 * cells} repeated rows",
        ):
            assert re.search(said, text), (said, text)
