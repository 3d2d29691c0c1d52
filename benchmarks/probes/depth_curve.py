"""Depth against qubits: qfmc over a range of budgets, and the picture with the peers on it."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

import qfmc
from benchmarks.harness.run import Run
from benchmarks.inputs.cases import BUDGETS, Case
from benchmarks.probes.qfmc_oracle import oracle
from qfmc.ir import Cost

_BUDGETS = 12
"""The points of a curve, its two ends included: enough to show its shape."""
_BLUE = "#1f5fbf"
"""qfmc's colour."""
_MARKS: dict[str, dict[str, Any]] = {
    "Qualtran's parts, in blocks": {"marker": "s", "color": "#d9531e", "linestyle": "-", "markersize": 4},
    "Qualtran's parts": {"marker": "s", "color": "#d9531e"},
    "Qiskit's parts": {"marker": "D", "color": "#7b3fb5"},
    "Qiskit on -O0": {"marker": "o", "color": "#1d8a5b", "markerfacecolor": "none", "markersize": 10},
    "pytket on -O0": {"marker": "x", "color": "#333333"},
}
"""How each peer is drawn."""


def front(run: Run, case: Case, source: str) -> list[Cost]:
    """Verified oracles from the narrowest to the default one, under budgets in equal ratios."""
    database = qfmc.read(source)
    ends = oracle(database, case, objective="qubits"), oracle(database, case)
    budgets = np.geomspace(ends[0].cost.qubits, ends[1].cost.qubits, _BUDGETS)[1:-1]
    between = [
        oracle(database, case, max_qubits=budget) for budget in sorted({*map(round, budgets), *BUDGETS})
    ]
    oracles = [ends[0], *between, ends[1]]
    for compiled in oracles:
        run.check(compiled.verify(), f"{case} in {compiled.cost.qubits} qubits", "")
    return sorted((compiled.cost for compiled in oracles), key=lambda cost: cost.qubits)


def plot(panels: Mapping[Case, tuple[Sequence[Cost], Mapping[str, Sequence[Cost]]]], path: Path) -> None:
    """One panel for each case, from qfmc's front and the peers' costs, with the range of `BUDGETS` shaded."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    # With text as text and seeded element names, the file is small and changes only with its data.
    style = {
        "svg.fonttype": "none",
        "svg.hashsalt": "qfmc",
        "font.size": 10,
        "font.sans-serif": ["DejaVu Sans", "Arial"],
    }
    with rc_context(style):
        picture = Figure(figsize=(8.4, 4.2), layout="constrained")
        row = picture.subplots(1, len(panels), sharey=True, squeeze=False)[0]
        legend = {}
        for axes, (case, (ours, peers)) in zip(row, panels.items(), strict=True):
            points = [cost.qubits for cost in ours], [cost.depth for cost in ours]
            (legend["qfmc, by --max-qubits"],) = axes.loglog(*points, "o-", color=_BLUE, markersize=4)
            for name, costs in peers.items():
                theirs = [cost.qubits for cost in costs], [cost.depth for cost in costs]
                (legend[name],) = axes.plot(*theirs, **{"linestyle": "none", **_MARKS[name]})
            axes.axvspan(min(BUDGETS), max(BUDGETS), color="#f3efe2", zorder=0)
            axes.set(title=f"{case.data}, support {case.support}", xlabel="Qubits")
            for axis in axes.xaxis, axes.yaxis:
                axis.set_major_formatter("{x:,.0f}")
            axes.minorticks_off()
            axes.grid(color="#e6e6e6")
            axes.spines[["top", "right"]].set_visible(False)
        row[0].set_ylabel("Depth of the oracle")
        picture.legend(
            legend.values(),
            legend,
            loc="outside lower center",
            ncols=3,
            frameon=False,
            columnspacing=1.2,
            handletextpad=0.3,
        )
        path.parent.mkdir(exist_ok=True)
        picture.savefig(path, metadata={"Date": None, "Creator": None})
