"""What qfmc's oracle costs under each objective, and how that grows. Every figure is a count."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks.harness.run import Run
from benchmarks.harness.tables import Table, figure
from benchmarks.inputs.cases import Case
from benchmarks.inputs.synthetic import independent
from benchmarks.probes.qfmc_oracle import coverage, oracle
from qfmc.ir import Builder
from qfmc.ir.pairs import Pairs
from qfmc.passes import Verdict, optimize, verify

WIDE = {
    Case("tic-tac-toe", "10%"): 7_700,
    Case("chess", "80%"): 3_200,
    Case("chess", "80%", 3): 12_800,
    Case("nursery", "10%"): 51_000,
    Case("mushroom", "20%"): 32_000,
    Case("skin", "10%"): 1_000,
}
"""Each case with a budget that allows logarithmic depth."""
NARROW = (Case("paper", "2"), Case("skin", "10%"), Case("bike", "10%"))
"""The cases for which the paper gives a width."""

_GROWTH_TRANSACTIONS = (1_000, 10_000, 100_000)
"""Tenfold steps, so that logarithmic depth shows as equal differences."""
_GROWTH_ITEMS = 20
"""Held fixed while the transactions grow."""
_QUBITS_A_TRANSACTION = 8
"""The budget grows with the transactions, as logarithmic depth needs."""
_DECODE_PARENTS = (10, 100, 1_000)
"""Tenfold steps in the parents, and so hundredfold in the candidates."""


def tables(run: Run) -> Iterator[Table]:
    """The oracle's cost under each objective, and its growth."""
    columns = ("Qubits", "Depth", "Gates", "Toffolis", "Verified on")
    shallowest = Table("least-depth", ("Case", "`--max-qubits`", *columns))
    for case, source in run.cases(WIDE):
        shallowest.add(case, WIDE[case], *_cells(run, case, source, max_qubits=WIDE[case]))
    yield shallowest
    for objective, name, cases in ("toffoli", "toffolis", WIDE), ("qubits", "qubits", NARROW):
        table = Table(f"least-{name}", ("Case", *columns))
        for case, source in run.cases(cases):
            table.add(case, *_cells(run, case, source, objective=objective))
        yield table
    yield _depth_growth(run)
    yield _decode_growth(run)


def _verified(run: Run, subject: object, verdict: Verdict) -> str:
    return run.check(verdict, f"{subject}: {verdict}", coverage(verdict))


def _cells(run: Run, case: Case, source: str, **options: Any) -> list[object]:
    compiled = oracle(source, case, **options)
    cost, verified = compiled.cost, _verified(run, case, compiled.verify())
    return [cost.qubits, cost.depth, cost.gates, cost.toffolis, verified]


def _depth_growth(run: Run) -> Table:
    table = Table(
        "depth-growth", ("Transactions", "`--max-qubits`", "Qubits", "Depth", "Gates", "Verified on")
    )
    depths = []
    for transactions in _GROWTH_TRANSACTIONS:
        if run.wants(name := f"random {transactions:,}"):
            budget = _QUBITS_A_TRANSACTION * transactions
            data = independent(transactions, np.full(_GROWTH_ITEMS, 0.5))
            compiled = oracle(data, Case("random", "25%"), max_qubits=budget)
            cost, verified = compiled.cost, _verified(run, name, compiled.verify())
            table.add(transactions, budget, cost.qubits, cost.depth, cost.gates, verified)
            depths.append(cost.depth)
    if len(depths) == len(_GROWTH_TRANSACTIONS):
        growth = depths[-1] / depths[0]
        table.note = f"Depth grows {figure(growth)} times."
    return table


def _decode_growth(run: Run) -> Table:
    table = Table("decode-growth", ("Parents", "Pairs", "Qubits", "Depth", "Toffolis", "Verified on"))
    for parents in _DECODE_PARENTS:
        if run.wants(name := f"decode {parents:,}"):
            pairs, builder = Pairs([parents]), Builder()
            rows = builder.output("left", pairs.row_width), builder.output("right", pairs.row_width)
            builder.decode(builder.input("index", pairs.index_width), [parents], rows)
            program = builder.build()
            circuit = optimize(program)
            cost, verified = circuit.cost, _verified(run, name, verify(program, circuit))
            table.add(parents, pairs.count, cost.qubits, cost.depth, cost.toffolis, verified)
    return table
