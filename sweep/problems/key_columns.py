"""The columns that name the product and the node, which every table finds by the same rules."""

import re
from collections.abc import Sequence
from typing import Literal

from sweep.tables.header import plain, word_set, words

Key = Literal["product", "node"]
KEY_WORDS = {
    "product": word_set(
        "product item sku article material part upc ean gtin asin artikel produkt produit producto"
    ),
    "node": word_set(
        "node store location site warehouse facility shop branch outlet plant depot agency filiale"
    ),
}
_CODE = "id|code|no|nr|num|number|nummer|key|ref"
_NAME = "name|description|desc"
_ALONE = {"product": "|stockcode|matnr", "node": "|loc|dc|stage"}
# Beside such a word, a header says something about the product, and does not name it.
_ABOUT_PRODUCTS = word_set(
    "category group family type class line status weight size brand "
    "qty quantity quantities units demand volume sold pieces pcs cases menge anzahl absatz "
    "cantidad quantité ilość aantal sales sale orders amount value y consumption usage issues "
    "$ € £ ¥ usd eur gbp price cost cogs revenue turnover margin profit discount tax vat freight "
    "dollars umsatz preis order invoice receipt transaction txn document doc ticket basket row "
    "index customer client account buyer channel segment region country state city zip postal "
    "salesperson rep seller cashier employee user till register payment priority carrier ship "
    "shipping mode time hour shift promo promotion campaign currency note notes comment comments "
    "remark reference ref lot batch gender member"
)
_USUAL = {
    "product": word_set("item sku article material productid productcode itemid itemcode part"),
    "node": word_set("nodeid nodename store storeid location site warehouse facility shop branch"),
}
MENTIONED, NAMED, CODED, USUAL, EXACT = range(1, 6)


def key_pattern(key: Key, labels: str = f"{_CODE}|{_NAME}") -> str:
    """Matches the plain headers that say nothing but this, such as "Item No"."""
    return f"({'|'.join(sorted(KEY_WORDS[key]))}{_ALONE[key]})({labels})?"


def key_rank(header: str, key: Key) -> int:
    """How plainly a header names the product or the node, or 0 if it does not."""
    if plain(header) == key:
        return EXACT
    if plain(header) in _USUAL[key]:
        return USUAL
    if re.fullmatch(key_pattern(key, _CODE), plain(header)):
        return CODED
    if re.fullmatch(key_pattern(key, _NAME), plain(header)):
        return NAMED
    is_about = key == "product" and words(header) & _ABOUT_PRODUCTS
    return MENTIONED if words(header) & KEY_WORDS[key] and not is_about else 0


def key_columns(headers: Sequence[str], key: Key) -> list[int]:
    """The places of all headers that may name the product or the node, the plainest first."""
    ranks = [key_rank(header, key) for header in headers]
    return sorted((at for at, rank in enumerate(ranks) if rank), key=lambda at: -ranks[at])
