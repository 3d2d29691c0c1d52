"""The report page of a mining run."""

from collections.abc import Iterator
from itertools import islice

from qfmc.notebook import SHOWN
from qfmc.qfm.mining.itemset_text import as_list, figure
from qfmc.qfm.mining.result import Itemsets, named_rows
from qfmc.qfm.mining.rules import HEADINGS, Rules, shown_rules
from qfmc.workbench.pictures.markup import Markup, element
from qfmc.workbench.pictures.page import bar, figures, page, section, table


def mining_page(result: Itemsets, rules: Rules | None, name: str | None) -> str:
    """The HTML report on a mining run of the file `name`: the itemsets and any `rules`, and then what they took."""
    levels = [*result.earlier, *result.levels]
    as_run = (result.settings | {"engine": result.engine}).items()
    settings = ", ".join(f"{name.replace('_', ' ')} {value}" for name, value in as_run if value is not None)
    headline = {
        f"{result.wanted.kind} itemsets": len(result),
        "levels": len(result.levels),
        "candidates": sum(level.candidates for level in levels),
        "oracle calls": sum(level.calls.total for level in levels),
        "classical checks": sum(level.calls.classical_checks for level in levels),
    }
    stopped = [element("p", element("strong", "Stopped early:", class_="bad"), f" {result.stopped}.")]
    return page(
        result.title if name is None else f"{result.title} in {name}",
        element("p", f"{result.database.description}. Mined with {settings}."),
        stopped if result.stopped else [],
        _itemsets(result),
        [] if rules is None else _rules(rules),
        figures(headline),
        section(
            "summary",
            "Summary",
            (element("p", f"{line[:1].upper()}{line[1:]}.") for line in result.summary()),
        ),
        section("levels", "Accounting by level", _levels(result)),
        _costs(result),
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
    if result.database.is_uncertain:
        text += (
            " Here a candidate counts as frequent if a bound on its expected support reaches the threshold."
        )
    if result.earlier:
        text += " The levels started again at a lower threshold each time that they had found too few."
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
        for level in (*result.earlier, *result.levels)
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
    # Single items would fill the list, so they are shown only if there is nothing else, or the top was asked for.
    has_larger = len(result.by_size) > 1 and result.wanted.top is None
    best = (row for row in named_rows(result.sorted()) if len(row[0]) > 1 or not has_larger)
    total, rows, most = result.database.total_weight, [], None
    for items, support, utility in islice(best, SHOWN):
        counts = [support] if utility is None else [utility, support]
        most = most or counts[0]
        rows.append([as_list(items), *map(figure, counts), f"{support / total:.1%}", bar(counts[0] / most)])
    if rows:
        what = (
            "itemsets of two or more items"
            if has_larger
            else "itemsets"
            if len(result.by_size) > 1
            else "items"
        )
        title = f"The {what} of most utility" if result.has_utilities else f"The most frequent {what}"
        headings = ("utility", "support") if result.has_utilities else ("support",)
        yield section("itemsets", title, table(["itemset", *headings, "share", ""], rows))


def _rules(rules: Rules) -> Markup:
    more = f" The first {SHOWN} are shown." if len(rules) > SHOWN else ""
    listed = [table(HEADINGS, shown_rules(rules))] if len(rules) else []
    return section("rules", "Rules", element("p", f"{rules.summary()}.{more}"), listed)
