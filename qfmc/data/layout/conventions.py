"""What column names and cell values mean by convention."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from enum import Enum, auto

_LONGEST_NAME = 100
"""No conventional name is this long, so the rest of a huge cell need not be folded."""


class Role(Enum):
    """What a column's name says that it holds."""

    TRANSACTION = auto()
    OWNER = auto()
    """An id that may or may not identify a transaction, such as a customer's."""
    ITEM = auto()
    ITEMS = auto()
    """A whole basket in each cell."""


_ID = "(id|no|nr|num|number|nummer|numero|key|code|ref)"
"""Words for an identifier. These patterns match names that have been folded to plain lower-case letters."""
_SALE = (
    "(sales|purchase)?(order|transaction|trans|txn|tx|trx|invoice|basket|receipt|bill|ticket|cart|session"
    "|visit|sale|purchase|bestell|bestellung|auftrags?|rechnungs?|beleg|bon|transaktions?|warenkorb"
    "|commande|facture|panier|pedido|factura|transaccion|compra|ordine|transacao|transaksi)"
)
"""Words for a transaction, in the languages that exports often come in."""
_GOOD = "(item|product|prod|article|sku|artikel|produkt|produit|producto|produto|articulo|prodotto|produk)"
"""Words for an item, likewise."""
_ROLES = {
    Role.TRANSACTION: re.compile(f"{_SALE}{_ID}?|{_ID}(de)?{_SALE}|tid|transactions"),
    Role.OWNER: re.compile(
        f"(customer|cust|user|member|client|cliente|kunden?|patient|student|respondent|person|row|record){_ID}?"
        "|id|no|nr|index|idx|uid|uuid|unnamed0"
    ),
    Role.ITEM: re.compile(
        f"(line)?{_GOOD}({_ID}|name|title|description|desc|purchased)?|({_ID}|nom|nombre|name)(de|du)?{_GOOD}"
        "|stockcode|description"
    ),
    Role.ITEMS: re.compile(
        f"(listof|purchased|basket)?{_GOOD}(s|sets?|s?list|ids|names|s(bought|purchased))|goods|tags"
    ),
}
"""The names that give a column each role. The first match counts."""
_USUAL_NAME = re.compile(
    "name|title|class|label|type|category|status|age|sex|gender|colou?r|size|shape|city|country|region"
    "|year|price|quantity|qty|amount|outlook"
)
"""Names that columns often have, and items seldom."""
_COUNT_NAME = re.compile(
    f"({_SALE}s?)?(counts?|cnt|freq|frequency|weights?)|n|support|occurrences|times|anzahl|(n|num|numberof){_SALE}s"
)
"""Names for how often a row occurs."""
_QUANTITY_NAME = re.compile(
    f"({_GOOD}|{_SALE}|line|net|total|bestell)?(qnty?|quantit(ies|e|a)|qte|units|pieces|pcs|count|anzahl"
    "|stuck(zahl)?|cantidad|unidades|quantidade|qtde?|aantal|antal|jumlah)(sold|ordered|shipped|invoiced|purchased)?"
    "|.*(qty|quantity|menge).*"
)
"""Names for how many of an item were sold."""
_PROBABILITY_NAME = re.compile(
    f"({_GOOD}|existential|existence)?(p|pr|prob[as]?|probabilit(y|ies|e|a)|probabilidade?|wahrscheinlichkeit"
    "|chance|likelihood|certainty|confidence)"
)
"""Names for the chance that an item is really there."""
_NUMBER = re.compile(r"[-+]?([0-9]+([.,][0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]{1,3})?")
"""With a decimal point or a decimal comma."""
_NEGATIVE = re.compile(r"(?=.*[1-9])([-\u2212][0-9.,]+|[0-9.,]+-|\([0-9.,]+\))")
"""With a minus before or after it, or in brackets."""
_DECIMAL_FLAG = re.compile(r"([01])([.,]0+)?([eE][-+]?0+)?")
"""0 or 1 as a column of floats prints it."""
_NUMBERED = re.compile(r"([^0-9]*)([0-9]{1,18})[:.)]?")
"""A stem and a number, as in `T12` or `3.`."""

# Each family is the words for "present" and for "absent". A one-hot table keeps to one family.
_FLAGS = (
    ({"1", "true"}, {"0", "false"}),
    ({"yes", "y"}, {"no", "n"}),
    ({"t"}, {"f"}),
    ({"x", "✓", "✔"}, {"-"}),
    ({"wahr", "ja"}, {"falsch", "nein"}),
    ({"vrai", "oui"}, {"faux", "non"}),
    ({"verdadero", "verdadeiro", "vero", "sí"}, {"falso", "no"}),
)
PRESENT = frozenset(word for present, _ in _FLAGS for word in present)
"""The words for "present", of all families."""
ABSENT = frozenset(word for _, absent in _FLAGS for word in absent)
"""The words for "absent", of all families."""
BINARY = frozenset(_FLAGS[0][0] | _FLAGS[0][1])
"""The family that programs write, and so the only one that is trusted beside other values."""
MISSING = frozenset({"NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "None", "null", "NULL", "?"})
"""What R, pandas, spreadsheets, SQL and Weka write for a value that is not known."""
PADDING = frozenset({"NA", "NaN", "nan", "None", "null", "NULL", "N/A", "-", "-1", "0"})
"""What programs write to fill a short row."""


def role(name: str) -> Role | None:
    """Return what a column of this name holds, if the name says so."""
    plain = "id" if name == "#" else _plain(name)
    return next((role for role, pattern in _ROLES.items() if pattern.fullmatch(plain)), None)


def is_usual_name(name: str) -> bool:
    """Tell whether tables often have a column of this name."""
    return bool(_USUAL_NAME.fullmatch(_plain(name)))


def is_count_name(name: str) -> bool:
    """Tell whether a column of this name may say how often its row occurs."""
    return bool(_COUNT_NAME.fullmatch(_plain(name)))


def is_quantity_name(name: str) -> bool:
    """Tell whether a column of this name says how many of an item were sold."""
    return bool(_QUANTITY_NAME.fullmatch(_plain(name)))


def is_probability_name(name: str) -> bool:
    """Tell whether a column of this name may say how likely its row is."""
    return bool(_PROBABILITY_NAME.fullmatch(_plain(name)))


def is_number(text: str) -> bool:
    """Tell whether `text` is a number, with a decimal point or comma."""
    return (text.isdigit() and text.isascii()) or bool(_NUMBER.fullmatch(text))


def is_negative(text: str) -> bool:
    """Tell whether `text` is a number below 0, also as ledgers write it."""
    return bool(_NEGATIVE.fullmatch(text))


def flag_word(text: str) -> str:
    """Return `text` as `PRESENT`, `ABSENT` and `BINARY` spell it: `1.00` is `1`, `YES` is `yes`."""
    match = _DECIMAL_FLAG.fullmatch(text)
    return match[1] if match else text.casefold()


def are_flags(texts: Iterable[str]) -> bool:
    """Tell whether there are texts and all say "present" or "absent" in the same manner, or are missing."""
    folded = set(map(flag_word, set(texts) - MISSING))
    return bool(folded) and any(folded <= present | absent for present, absent in _FLAGS)


def truth(text: str) -> int:
    """Return 1 for present or a number above 0; 0 for absent, missing or any other number; and -1 for the rest."""
    if not text or text in MISSING or flag_word(text) in ABSENT or is_negative(text):
        return 0
    if is_number(text):
        return 1 if float(text.replace(",", ".")) > 0 else 0
    return 1 if flag_word(text) in PRESENT else -1


def numbering(texts: Sequence[str]) -> tuple[str, list[int]] | None:
    """Return the stem and the numbers of texts such as `T1`, `T2`, if all have one stem."""
    stem, numbers = None, []
    for text in texts:
        match = _NUMBERED.fullmatch(text)
        if match is None or stem not in (None, match[1]):
            return None
        stem = match[1]
        numbers.append(int(match[2]))
    return None if stem is None else (stem, numbers)


def counting_stem(texts: Sequence[str]) -> str | None:
    """Return the stem of two or more texts that count up by one from the start, as `V1`, `V2` do."""
    found = numbering(texts)
    if found is None or len(texts) < 2:
        return None
    stem, numbers = found
    return stem if numbers[0] <= 2 and numbers == list(range(numbers[0], numbers[0] + len(texts))) else None


def _plain(name: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name[:_LONGEST_NAME]).casefold()))
