"""The words by which exports head their columns."""

import re

from sweep.tables.header import word_set
from sweep.tables.unit_row import PIECES

# Whole headers, without case or spacing.
UNIT = word_set("uom unit units um unitofmeasure baseunit salesunit buom einheit")
PERIOD = word_set("period date day week month time timestamp datetime t ds")

# Single words of a header.
# A column that says something about the product, and does not name it.
PRODUCT_DETAIL_WORDS = word_set("category group family type class line status weight size brand")
PERIOD_WORDS = word_set(
    "period date day week wk month quarter qtr time timestamp datum woche monat fecha semana mes "
    "periode période periodo período okres semaine mois jour settimana mese giorno maand dag día "
    "tydzień miesiąc dzień kw"
)
PERIOD_DETAIL_WORDS = word_set(
    "fiscal iso calendar no nr num number id of name index order invoice posting"
)
YEAR_WORDS = word_set("year yr fy jahr año année rok")
# Dates other than the one on which the demand arose.
OTHER_DATE_WORDS = word_set(
    "ship shipped shipping delivery delivered due required promised paid payment updated modified "
    "expiry launch opening open birth export exported extract load loaded end ending "
    "cancel cancelled canceled fulfilled refunded"
)
MONEY_WORDS = word_set(
    "$ € £ ¥ usd eur gbp price cost cogs revenue turnover margin profit discount tax vat freight "
    "dollars umsatz preis"
)
QUANTITY_WORDS = word_set(
    "qty quantity quantities units demand volume sold pieces pcs cases menge anzahl absatz "
    "cantidad quantité quantità ilość aantal"
)
# These may head a quantity as well as money.
VAGUE_QUANTITY_WORDS = word_set("sales sale orders amount value y consumption usage issues")
# Weaker still: they count only where nothing else could be the quantity.
OUTFLOW_WORDS = word_set("actual actuals shipped shipments delivered issued out")
# They leave a quantity what it is, as in "Sum of Order Qty".
NEUTRAL_WORDS = word_set(
    "order ordered sales sale sum of total net line invoice invoiced actual shipped delivered "
    "issued daily weekly monthly unit item items product ea in out no number"
)
# Quantities that are not the demand.
OTHER_QUANTITY_WORDS = word_set(
    "stock inventory hand onhand balance opening closing forecast predicted budget plan planned "
    "target safety reorder min max received receipts purchased returned returns cancelled "
    "cumulative cum running ytd mtd inbound backordered lag avg average per rate % id nr "
    "soh qoh rating score"
)
# What tells apart rows whose quantities do add up.
ADDITIVE_WORDS = word_set(
    "order invoice receipt transaction txn document doc line ticket basket row index customer "
    "client account buyer channel segment region country state city zip postal salesperson rep "
    "seller cashier employee user till register payment priority carrier ship shipping mode "
    "time hour shift promo promotion campaign currency note notes comment comments remark "
    "reference ref lot batch gender member"
)
# Columns that say what kind of row it is, and values that mark one as something other than a sale.
KIND_WORDS = word_set("status state type kind scenario version movement direction activity event")
MOVEMENT_WORDS = word_set("transaction txn trans document doc record entry movement")
NOT_A_SALE = word_set(
    "cancel cancelled canceled cancellation void voided deleted rejected declined quote draft "
    "forecast budget"
)
OTHER_MOVEMENTS = word_set(
    "receipt receipts purchase inbound restock replenishment return returns returned refund "
    "refunded credit transfer adjustment scrap opening closing"
)
RECEIPTS = word_set("receipt receipts purchase inbound restock replenishment in")
# Plain headers of a ledger's column for the kind of movement, and kinds that are all sales.
MOVEMENT_HEADER = re.compile(
    r"mo?u?ve?me?n?t|^mo?v|movim|mvt|bwart|^bwa$|bewegung|buchungsart|belegart|vorgang|ruchu|mutatie"
)
WAYS_OF_SELLING = word_set(
    "sale sales order invoice cash card debit online web store pos retail wholesale"
)
# Plain headers of what a plan should respect, and reads only from the network's tables.
CONSTRAINT = re.compile(
    r"lead(time|days|weeks)|^(lt|lead|rop)$|moq|^(min|max)(imum)?(order|stock|level|qty|quantity|$)"
    r"|ordermultiple|shelflife|safetystock|capacity|reviewperiod|reorder|(delivery|replenishment)time"
    r"|lieferzeit|wiederbeschaffung|mindest|d[eé]lai|plazo|levertijd"
)
# A quantity may have to be multiplied by such a column.
FACTOR_WORDS = word_set("pack packsize multiplier conversion factor")
# A header that gives its numbers in thousands or millions, such as "Units ('000)".
IN_MULTIPLES = re.compile(r"\b(1?,?000s?|thousands?|millions?|tsd|mio)\b|\([km]\)", re.IGNORECASE)
UNIT_NAMES = PIECES | word_set(
    "cs case cases box bx ctn carton pk pack pal pallet dz doz kg g lb l"
)
# Without a column that names the product, one with such a header is the nearest thing to it.
NEAR_PRODUCT_WORDS = word_set("description model variant category family")
