import pytest

from sweep import InputError
from sweep.problems.inventory.links_table import LinksFile, read_network
from tests.sweep.problems.inventory.samples import CLEAN, HEADER, LINKS, links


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
    with pytest.raises(InputError, match=r"(?s)row 2.*\(1\) It says 'São Paulo'.*encoding=cp1252"):
        links(text, "cp1252")
    assert links(text, "cp1252", encoding="cp1252")[0].node == "São Paulo"
