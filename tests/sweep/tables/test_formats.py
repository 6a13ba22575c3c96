import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from sweep import InputError
from sweep.problems.inventory.links_table import LinksFile, read_network
from tests.sweep.problems.inventory.samples import CLEAN, HEADER, LINKS, links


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
