"""Usual headers of the columns that the tables of all problems have."""

from sweep.support.wording import listing
from sweep.tables.file import TableFile
from sweep.tables.header import word_set, words

ENDS = {
    "supplier": "source from origin src vendor upstream fromnode sourcenode supplierid sourcestage",
    "node": "target to destination dest dst buyer receiver downstream tonode targetnode "
    "destinationstage",
}
_PLACE = "(node|site|location|loc|plant|warehouse|facility|store|dc|stage)"
_LABEL = "(id|name|code|no)?"
_SENDING = (
    "(ship|supply)?from|(served|supplied|sourced)(from|by)|source|origin|parent|supplier|vendor"
    "|supplying|sending|shipping|upstream"
)
_RECEIVING = "(ship|deliver)?to|destination|dest|target|child|receiving|downstream"
END_PATTERNS = {
    "supplier": f"({_SENDING}){_PLACE}?{_LABEL}",
    "node": f"({_RECEIVING}){_PLACE}?{_LABEL}",
}
PACKS = word_set("case cases cs carton cartons ctn pack packs box boxes")
_BULK = word_set("pallet pallets truck trucks kg lb lbs tons tonnes litres liters m cbm ft sqm")


def bulk_units(header: str) -> set[str]:
    """The units other than pieces that a header names."""
    return words(header) & (PACKS | _BULK)


def warn_if_in_bulk(table: TableFile, header: str) -> None:
    if units := sorted(bulk_units(header)):
        table.warn(
            f"'{header}' is not converted. Unless the demand is in {listing(units)} too, give it "
            "in the demand's unit."
        )
