import pytest
from pytest import approx

from sweep import InputError
from sweep.problems.inventory.levels_table import read_levels
from sweep.problems.inventory.links_table import LinksFile, read_network
from sweep.tables.file import FileSettings
from tests.sweep.helpers import write
from tests.sweep.problems.inventory.samples import CLEAN, HEADER, LINKS, links, sales


def test_columns_can_be_named():
    text = CLEAN.replace(HEADER, "skąd,node,fraction,dni\n")
    assert links(text, supplier_column="skąd", lead_time_column="dni") == LINKS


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
        ("S,A,1,-1", "row 2: the lead time is -1"),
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
        ("period,A\n1,2\nLater,2\n", "row 3: 'Later' under 'period' is not a date or period"),
        ("period;A\n1;1.250\n", "row 2: the decimal mark is unclear"),
        ("period;A\n1;1.5\n2;1,5\n", "row 3: the decimal mark is unclear"),
        ("period,A\n1,inf\n", "row 2: 'inf'"),
        ("date,A\n2024-01-01,1\n2024-01-02,1\n2042-01-03,1\n", "row 4: '2042-01-03' follows a gap"),
        ("date,A\n5 Jan,1\n6 Jan,1\n", "row 2: '5 Jan' under 'date' is not a date"),
        ("node,demand\nA,1\n", "no 'period' column"),
    ],
)
def test_faulty_demand(text, message):
    with pytest.raises(InputError, match=message):
        sales(text)


def test_columns_can_be_ignored():
    assert sales("period,A,Total\n1,2,2\n", ignore_columns="Total").demand.tolist() == [[2, 0]]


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
