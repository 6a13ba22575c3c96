"""Other people's real exports, against sums that Arrow works out."""

import pyarrow.compute as pc
import pyarrow.parquet as pq
import pytest
from pyarrow import csv
from pytest import approx

from sweep import InputError
from sweep.problems.inventory.sales.demand import read_demand
from sweep.problems.inventory.sales.options import DemandFile, NodeNames


@pytest.mark.parametrize(
    ("name", "node", "product", "quantity", "periods", "length"),
    [
        ("stallion", "agency", "sku", "volume", 60, "1 month"),
        ("favorita_weekly", "store", "item", "quantity", 171, "1 week"),
    ],
)
def test_one_product_of_many(outside_data, name, node, product, quantity, periods, length):
    path = outside_data / f"{name}.parquet"
    table = pq.read_table(path)
    nodes = tuple(map(str, table[node].unique().to_pylist()))
    names, chosen = NodeNames(nodes, nodes), table[product][0].as_py()
    with pytest.raises(InputError, match=r"(?s)products.*demand\.product="):
        read_demand(DemandFile(path=str(path)), names)

    rows = table.filter((pc.field(product) == chosen) & (pc.field(quantity) > 0))
    expected = dict.fromkeys(nodes, 0.0)
    for where, value in zip(rows[node].to_pylist(), rows[quantity].to_pylist(), strict=True):
        expected[str(where)] += value
    csv.write_csv(table, "copy.csv")
    for source in (path, "copy.csv"):
        sales = read_demand(DemandFile(path=str(source), product=str(chosen)), names)
        assert (len(sales.demand), str(sales.period_length)) == (periods, length)
        assert sales.demand.sum(axis=0) == approx(list(expected.values()))
