"""The report page of a mining run."""

from collections.abc import Iterator, Sequence
from heapq import nlargest
from itertools import chain

import numpy as np

from qfmc.qfm.mining.patterns import Patterns
from qfmc.qfm.mining.result import Itemsets
from qfmc.workbench.pictures.markup import Child, Markup, element
from qfmc.workbench.pictures.page import bar, figures, itemset, page, section, table

_LISTED_ITEMSETS = 20
"""About a screenful; the command's output lists them all."""


def mining_page(result: Itemsets) -> str:
    """The HTML report on a mining run."""
    levels = result.levels
    as_run = (result.settings | {"engine": result.engine}).items()
    settings = ", ".join(f"{name.replace('_', ' ')} {value}" for name, value in as_run if value is not None)
    headline = {
        f"{result.wanted.kind} itemsets": len(result),
        "levels": len(levels),
        "candidates": sum(level.candidates for level in levels),
        "oracle calls": sum(level.calls.total for level in levels),
        "classical checks": sum(level.calls.classical_checks for level in levels),
    }
    stopped = [element("p", element("strong", "Stopped early:", class_="bad"), f" {result.stopped}.")]
    return page(
        result.title,
        element("p", f"{result.database.description}. Mined with {settings}."),
        figures(headline),
        section(
            "summary",
            "Summary",
            stopped if result.stopped else [],
            (element("p", f"{line[:1].upper()}{line[1:]}.") for line in result.summary()),
        ),
        section("levels", "Accounting by level", _levels(result)),
        _costs(result),
        _itemsets(result),
    )


def _levels(result: Itemsets) -> Iterator[Markup]:
    text = (
        "A classical scan checks each of the C candidates once. Search helps where its oracle calls and "
        "classical checks together are fewer. The paper's bound for L frequent candidates is √(CL). "
        "Level 1 tests each item's support, and searches nothing."
    )
    if result.has_utilities:
        text += (
            " Here a candidate counts as frequent if its transaction-weighted utility reaches the threshold."
        )
    yield element("p", text)
    headings = [
        "level", "parents", "candidates", "frequent", "calls to estimate", "calls to list", "calls to end",
        "all oracle calls", "√(CL)", "shots", "classical checks", "search helps",
    ]  # fmt: skip
    rows = (
        [
            *(level.size, level.parents, level.candidates, level.frequent),
            *(level.calls.estimation, level.calls.listing, level.calls.termination, level.calls.total),
            round(level.paper_calls) if level.size > 1 else "\N{EM DASH}",
            *(level.calls.shots, level.calls.classical_checks),
            "yes" if level.search_helps else "no",
        ]
        for level in result.levels
    )
    yield table(headings, rows)


def _costs(result: Itemsets) -> Iterator[Markup]:
    costs = [(level.size, level.cost) for level in result.levels if level.cost is not None]
    if costs:
        rows = (
            [n, cost.qubits, cost.depth, cost.gates, cost.toffolis, cost.toffoli_depth] for n, cost in costs
        )
        headings = ["level", "qubits", "depth", "gates", "Toffolis", "Toffoli depth"]
        yield section("costs", "Cost of one oracle call", table(headings, rows))


def _itemsets(result: Itemsets) -> Iterator[Markup]:
    # Single items would fill the list, so they are shown only if there is nothing else.
    levels = [level for level in result.patterns[1:] if len(level.chosen)] or result.patterns[:1]
    top = nlargest(_LISTED_ITEMSETS, chain.from_iterable(map(_leaders, levels)), key=lambda leader: leader[0])
    names, total = result.database.names, result.database.total_weight
    rows: list[Sequence[Child | int]] = []
    for figure, support, items in top:
        counts = (figure, support) if result.has_utilities else (support,)
        rows.append((itemset(names, items), *counts, f"{support / total:.1%}", bar(figure / top[0][0])))
    if rows:
        what = "itemsets of two or more items" if len(result.by_size) > 1 else "items"
        title = f"The {what} of most utility" if result.has_utilities else f"The most frequent {what}"
        headings = ("utility", "support") if result.has_utilities else ("support",)
        yield section("itemsets", title, table(["itemset", *headings, "share", ""], rows))


def _leaders(level: Patterns) -> Iterator[tuple[int, int, list[int]]]:
    """The top itemsets of one size, by utility if they have any: that figure, the support and the items."""
    figures = level.supports if level.utilities is None else level.utilities
    order = np.argsort(-figures[level.chosen].astype(np.int64), kind="stable")
    for row in level.chosen[order[:_LISTED_ITEMSETS]]:
        yield int(figures[row]), int(level.supports[row]), level.itemsets[row].tolist()
