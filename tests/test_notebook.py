"""Results show themselves in a notebook as tables, in which a user's text stays text."""

from xml.etree import ElementTree

import qfmc
from qfmc.notebook import html_table


def cells(html):
    return [
        [cell.text or "" for cell in row] for row in ElementTree.fromstring(f"<div>{html}</div>").iter("tr")
    ]


def test_a_table_escapes_and_counts_what_it_leaves_out():
    html = html_table("<i>", ["<n>"], [["a & <b>"]], left_out=1200)
    assert cells(html) == [["<n>"], ["a & <b>"]]
    assert "<i>" not in html
    assert "1,200 more" in html


def test_decoded_shots():
    run = qfmc.run([["<b>", "tea"], ["<b>", "tea"], ["tea", "jam"], ["jam"]], 2, shots=10)
    assert cells(run._repr_html_()) == [
        ["shots", "support", "frequent", "itemset"],
        ["10", "2", "yes", "<b>, tea"],
    ]


def test_a_sweep():
    sweep = qfmc.workbench.explore("example:paper", max_qubits=[2, 20], jobs=0)
    head, *rows = cells(sweep._repr_html_())
    qubits = [row[head.index("qubits")] for row in rows]
    assert qubits == ["-" if point.cost is None else str(point.cost.qubits) for point in sweep]


def test_an_estimate_keeps_its_kinds_of_figure_apart_and_ends_in_a_finding():
    estimate = qfmc.estimate(qfmc.compile("example:shop"))
    head, *rows = cells(estimate._repr_html_())
    kinds = {row[0]: [kind for kind, cell in zip(head[1:], row[1:], strict=True) if cell] for row in rows}
    assert kinds["time with error correction"] == ["estimated"]
    assert kinds["time of a classical scan"] == ["measured"]
    assert f"{estimate.fault_tolerant.physical_qubits:,} physical qubits" in str(estimate).splitlines()[-1]
