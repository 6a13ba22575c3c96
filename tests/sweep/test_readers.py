from datetime import date, datetime, timedelta

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from engine.inventory.network import Link
from sweep import InputError
from sweep.readers.demand import DemandFile, read_demand
from sweep.readers.levels import read_levels
from sweep.readers.network import LinksFile, read_network
from sweep.readers.numbers import parse_number
from sweep.readers.table import FileSettings
from tests.sweep.helpers import write

HEADER = "supplier,node,fraction,lead_time\n"
CLEAN = HEADER + "Port,Łódź,1,3\nŁódź,007,0.75,1\nPort,007,0.25,12\n"
LINKS = [Link("Port", "Łódź", 1, 3), Link("Łódź", "007", 0.75, 1), Link("Port", "007", 0.25, 12)]


def links(text, saved_as="utf-8", **options):
    return read_network(
        LinksFile(path=write("links.csv", text, saved_as), **options)
    ).network.links()


def sales(text, nodes=("A", "B"), **options):
    return read_demand(DemandFile(path=write("sales.csv", text), **options), nodes)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1250"])
def test_encodings(encoding):
    assert links(CLEAN, encoding) == LINKS


def test_a_stray_byte_in_utf8_is_not_taken_for_a_code_page(tmp_path):
    (tmp_path / "links.csv").write_bytes(CLEAN.encode() + b"Port,Caf\xe9,1,1\n")
    with pytest.raises(InputError, match="line 5: a byte"):
        read_network(LinksFile(path="links.csv"))


def test_an_unknown_code_page_is_not_taken_for_a_known_one():
    with pytest.raises(InputError, match="row 2: not UTF-8"):
        links(HEADER + "Port,環巌表グオエカ,1,3\n", "cp932")
    assert links(HEADER + "Port,Zoë’s Café,1,3\n", "cp1252")[0].node == "Zoë’s Café"


def test_an_ambiguous_code_page_is_asked_for():
    text = HEADER + "Port,São Paulo,1,3\n"
    with pytest.raises(InputError, match=r"row 2.*network\.encoding.*cp1252 for 'São Paulo'"):
        links(text, "cp1252")
    assert links(text, "cp1252", encoding="cp1252")[0].node == "São Paulo"


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\r\n" + CLEAN.replace(",", ";").replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", " , "),
        "Our network, 2024\n\n" + CLEAN.replace("\n", "\n,,,\n") + "# checked\n",
        CLEAN.replace(HEADER, "From,TO, Share (%) ,Lead Time\n"),
        CLEAN.replace("\n", ",note\n"),
        CLEAN.replace(",1,3", ",100%,3.0").replace("0.75", "75 %").replace("0.25", "25%"),
        CLEAN.replace(",1,3", ",100,3").replace("0.75", "75").replace("0.25", "25"),
        CLEAN.replace(",1,3", ",,3"),
    ],
)
def test_networks_as_people_save_them(text):
    assert links(text) == LINKS


def test_columns_can_be_named():
    text = CLEAN.replace(HEADER, "skąd,node,fraction,dni\n")
    assert links(text, supplier_column="skąd", lead_time_column="dni") == LINKS


def test_workbooks_and_parquet():
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Links")
    for row in [["Title"], [], HEADER.strip().split(","), *LINKS]:
        sheet.append(list(row))
    sheet["B5"], sheet["B5"].number_format = 7, "000"
    sheet["G5"] = sheet["G9"] = "a remark in the margin"
    book.save("links.xlsx")
    pq.write_table(pa.Table.from_pylist([link._asdict() for link in LINKS]), "links.parquet")
    for path in ("links.xlsx", "links.parquet"):
        assert read_network(LinksFile(path=path)).network.links() == LINKS


def test_thirds_are_accepted_and_sources_are_listed():
    path = write("links.csv", HEADER + "S1,A,0.33,1\nS2,A,0.33,1\nS3,A,0.33,1\n")
    topology = read_network(LinksFile(path=path))
    assert topology.network.fraction == approx([1 / 3] * 3)
    assert "S1, S2, S3" in topology.notes[0]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("S,A,0.5,1\nT,A,0.4,1", r"fractions into A \(row 2, 3\) sum to 0.9"),
        ("S,A,1.5,1\nT,A,-0.5,1", "row 3: the fraction for A is missing or negative"),
        ("S,A,1,0", "row 2: the lead time is 0"),
        ("S,A,1,2.5", "row 2: the lead time is 2.5"),
        ("S,A,1,", "row 2: the lead time is missing"),
        ("S,A,1,two", "row 2: 'two' under 'lead_time' is not a number"),
        ("S,A,0.5,1\nA,A,0.5,1", "row 3: A supplies itself"),
        ("S,A,0.5,1\nS,A,0.5,2", "row 3: this link repeats row 2"),
        ("S,A,1,1\nB,C,1,1\nC,B,1,1", "no source reaches C, B"),
        ("S,Hub,1,1\nhub,B,1,1", "row 3: 'hub' is almost the node 'Hub'"),
        ("S,,1,1", "row 2: 'node' is blank"),
        ("S,A,0,5,1", "row 2: 5 cells under 4 headers"),
        ('S,"A,1,1\nS,B,1,1', "row 2: .* closing"),
        ("", "no rows"),
    ],
)
def test_faulty_networks(rows, message):
    with pytest.raises(InputError, match=f"links.csv.*{message}"):
        links(HEADER + rows)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"PK\x03\x04x", "damaged"),
        (b"\xd0\xcf\x11\xe0", "old .xls"),
        (b"ab\0c" * 3, ""),
    ],
)
def test_files_that_are_no_tables(content, message, tmp_path):
    (tmp_path / "links.csv").write_bytes(content)
    with pytest.raises(InputError, match=f"links.csv.*{message}"):
        read_network(LinksFile(path="links.csv"))


@pytest.mark.parametrize(
    "text",
    [
        "period,A,B\n1,1200,2.5\n2,3,4\n",
        "A,B\n1200,2.5\n3,4\n",
        "Tag;b;a;Notiz\nWeek 2;4;3;x\nWeek 1;2,5;1.200;y\n",
        ',A,B\n0,"1,200",2.5\n1,3,4\n',
        "Date,Store,Qty\n2024-03-02,B,4\n2024-03-01,A,1 200\n2024-03-01,B,2.5\n2024-03-02,A,3\n",
    ],
)
def test_demand_wide_or_long(text):
    assert sales(text).demand.tolist() == [[1200, 2.5], [3, 4]]


@pytest.mark.parametrize("days", [1, 7])
@pytest.mark.parametrize(
    "spelling",
    [
        *("%Y-%m-%d", "%Y-%m-%dT%H:%M:%SZ", "%Y/%m/%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%y 0:00"),
        *("%d.%m.%Y", "%d %b %Y", "%d-%b-%y", '"%A, %B %d, %Y"'),
    ],
)
def test_dates_in_any_spelling_and_order(spelling, days):
    dates = [datetime(2024, 12, 10) + timedelta(days=days * n) for n in range(30)]
    order = np.random.default_rng(0).permutation(30)
    read = sales("date,A\n" + "".join(f"{dates[n].strftime(spelling)},{n}\n" for n in order))
    assert read.demand[:, 0].tolist() == list(range(30))
    assert read.period_length == {1: "1 day", 7: "1 week"}[days]


def test_iso_weeks_and_months():
    assert sales("week,A\n2020-W53,1\n2021-W01,2\n").period_length == "1 week"
    ends = [date(2024, month, 1) - timedelta(days=1) for month in (2, 3, 4)]
    assert sales("date,A\n" + "".join(f"{day},1\n" for day in ends)).period_length == "1 month"


def test_day_and_month_are_never_guessed():
    text = "date,A\n01/02/2024,1\n02/02/2024,2\n"
    with pytest.raises(InputError, match=r"row 2: '01/02/2024'.*demand\.date_order"):
        sales(text)
    lengths = [sales(text, date_order=order).period_length for order in ("dmy", "mdy")]
    assert lengths == ["1 day", "1 month"]


def test_each_cleaning_rule_is_applied_and_reported():
    read = sales("period,node,demand\n1,A,5\n1,A,2\n2,A,\n4,A,-3\n5,A,1\n")
    assert read.demand[:, 0].tolist() == [7, 0, 0, 0, 1]
    for part in ("1 blank", "1 negative", "1 repeated", "1 missing period", "their own: B"):
        assert part in " ".join(read.notes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("period,A,Bb\n1,2,3\n", "no node for the demand under Bb. Did you mean 'B'"),
        ("period,node,demand\n1,A,2\n1,C,3\n", "row 3: there is no node 'C'"),
        ("period,A,A\n1,2,3\n", "two columns are named 'A'"),
        ("period,A\n1,2\nTotal,2\n", "row 3: 'Total' is not a date or period"),
        ("period;A\n1;1.250\n", r"row 2: the decimal mark is unclear.*demand\.decimal"),
        ("period;A\n1;1.5\n2;1,5\n", "row 3: the decimal mark is unclear"),
        ("period,A\n1,inf\n", "row 2: 'inf'"),
        ("date,A\n2024-01-01,1\n2024-01-02,1\n2042-01-03,1\n", "row 4: '2042-01-03' follows a gap"),
        ("date,A\n5 Jan,1\n6 Jan,1\n", "row 2: '5 Jan' is not a date"),
        ("node,demand\nA,1\n", "no 'period' column"),
    ],
)
def test_faulty_demand(text, message):
    with pytest.raises(InputError, match=message):
        sales(text)


def test_columns_can_be_ignored():
    assert sales("period,A,Total\n1,2,2\n", ignore_columns="Total").demand.tolist() == [[2, 0]]


@given(st.floats(-1e12, 1e12), st.sampled_from([",.", ".,", " ,", "'.", "\u00a0,"]))
def test_numbers_in_any_locale(value, marks):
    text = f"{value:,.2f}".translate(str.maketrans(",.", marks))
    assert parse_number(text, "point" if marks[1] == "." else "comma") == float(f"{value:.2f}")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,1", "no level for B"),
        ("A,1\nA,2\nB,1", "row 3: this node repeats"),
        ("A,-1\nB,1", "row 2"),
    ],
)
def test_faulty_levels(rows, message):
    with pytest.raises(InputError, match=message):
        read_levels(FileSettings(path=write("levels.csv", f"node,level\n{rows}")), ["A", "B"])
