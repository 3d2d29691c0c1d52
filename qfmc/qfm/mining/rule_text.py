"""Association rules as text, in the formats that itemsets have."""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from qfmc.qfm.mining.itemset_text import csv_cell, json_string, quoted_if, support_column

Row = tuple[tuple[Any, ...], tuple[Any, ...], Any, float, float]
"""A rule's antecedent, consequent, support, confidence and lift."""


@dataclass(frozen=True)
class Listing:
    """What a writer needs of the rules. `total` is what a support is a share of."""

    names: Sequence[str]
    rows: Callable[[Sequence[str]], Iterator[Row]]
    """Given a spelling for each name: each rule in those spellings."""
    total: int
    is_uncertain: bool
    header: dict[str, Any]


def _table(listing: Listing) -> Iterator[str]:
    width, form = support_column(listing.total, listing.is_uncertain)
    yield f"{'support':>{width}}  confidence     lift  rule\n"
    for left, right, support, confidence, lift in listing.rows(
        [quoted_if(name, ",>") for name in listing.names]
    ):
        yield f"{support:{form}}  {confidence:10.1%}  {lift:7.2f}  {', '.join(left)} => {', '.join(right)}\n"


def _csv(listing: Listing) -> Iterator[str]:
    yield "antecedents,consequents,support,share,confidence,lift\n"
    for left, right, support, confidence, lift in listing.rows(
        [quoted_if(name, ",") for name in listing.names]
    ):
        sides = ",".join(csv_cell(", ".join(side)) for side in (left, right))
        yield f"{sides},{support},{support / listing.total:.6g},{confidence!r},{lift!r}\n"


def _json(listing: Listing) -> Iterator[str]:
    yield json.dumps({"format_version": 1, **listing.header})[:-1] + ', "rules": ['
    for position, (left, right, support, confidence, lift) in enumerate(
        listing.rows(list(map(json_string, listing.names)))
    ):
        yield (
            f'{"," if position else ""}\n  {{"antecedents": [{", ".join(left)}], "consequents": [{", ".join(right)}], '
            f'"support": {support}, "confidence": {confidence!r}, "lift": {lift!r}}}'
        )
    yield "\n]}\n"


def _spmf(listing: Listing) -> Iterator[str]:
    for left, right, support, confidence, lift in listing.rows(
        [quoted_if(name, r"#>\s") for name in listing.names]
    ):
        yield f"{' '.join(left)} ==> {' '.join(right)} #SUP: {support} #CONF: {confidence!r} #LIFT: {lift!r}\n"


WRITERS = {"table": _table, "csv": _csv, "json": _json, "spmf": _spmf}
"""By the name that `--output-format` takes."""
