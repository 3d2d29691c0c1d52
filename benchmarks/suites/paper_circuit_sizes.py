"""The paper's comparison of circuit sizes on bike and skin."""

from collections.abc import Iterator
from functools import partial

import qfmc
from benchmarks.harness.run import Run
from benchmarks.harness.tables import Table
from benchmarks.inputs import published
from benchmarks.inputs.cases import Case


def tables(run: Run) -> Iterator[Table]:
    """qfmc's circuits beside the sizes that the paper gives."""
    quoted = Table("quoted-resources", ("Data", "Quoted: qubits", "Quoted: depth", "Quoted: gates"))
    counted = Table(
        "resources",
        (
            "Case",
            "Method",
            "`--max-qubits`",
            "Qubits",
            "Depth of a call",
            "Gates of a call",
            "Calls at level 2",
        ),
    )
    for case, source in run.cases(Case(data, "10%") for data in published.RESOURCES):
        quoted.add(case.data, *published.RESOURCES[case.data])
        mine = partial(
            qfmc.mine, qfmc.read(source), case.support, max_size=2, engine="blocks", circuit_costs=True
        )
        for name, variant in ("QFM", "qfm"), ("qARM", "qarm"):
            for budget in published.RESOURCES[case.data][0], None:
                level = mine(variant=variant, max_qubits=budget).levels[-1]
                cost = level.cost
                sizes = ["too large"] * 3 if cost is None else [cost.qubits, cost.depth, cost.gates]
                counted.add(case, name, budget or "none", *sizes, level.calls.total)
    yield from (quoted, counted)
