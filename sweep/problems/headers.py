"""Usual headers of the columns that the tables of all problems have."""

NODE_HEADERS = "nodeid nodename store storeid location site warehouse facility shop branch"
ENDS = {
    "supplier": "source from origin src vendor upstream fromnode sourcenode supplierid sourcestage",
    "node": "target to destination dest dst buyer receiver downstream tonode targetnode "
    f"destinationstage {NODE_HEADERS}",
}
PRODUCT = {"product": "item sku article material productid productcode itemid itemcode part"}
