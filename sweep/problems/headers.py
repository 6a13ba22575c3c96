"""Usual headers of the columns that the tables of all problems have."""

NODE_HEADERS = "nodeid nodename store storeid location site warehouse facility shop branch"
ENDS = {
    "supplier": "source from origin src vendor upstream fromnode sourcenode supplierid sourcestage",
    "node": f"target to destination dest dst buyer downstream tonode targetnode destinationstage "
    f"{NODE_HEADERS}",
}
