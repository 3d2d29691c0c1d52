"""What qfmc's oracle costs under each objective, and how that grows. Every figure is a count."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks.harness.run import Run
from benchmarks.harness.tables import Table, figure, goal
from benchmarks.inputs.cases import Case
from benchmarks.inputs.synthetic import independent
from benchmarks.probes.qfmc_oracle import coverage, oracle
from qfmc.ir import Builder
from qfmc.ir.pairs import Pairs
from qfmc.passes import Verdict, optimize, verify

_DEPTH_GOALS = {
    Case("tic-tac-toe", "10%"): (7_700, 220),
    Case("chess", "80%"): (3_200, 205),
    Case("chess", "80%", 3): (12_800, 395),
    Case("nursery", "10%"): (51_000, 310),
    Case("mushroom", "20%"): (32_000, 265),
    Case("skin", "10%"): (1_000, 190),
}
"""A budget of qubits, and the most depth within it."""
_TOFFOLI_GOALS = dict(zip(_DEPTH_GOALS, (2_800, 1_400, 2_700, 27_000, 6_500, 640), strict=True))
"""The most Toffolis for the same cases, under `--objective toffoli`."""
_QUBIT_GOALS = {Case("paper", "2"): 14, Case("skin", "10%"): 43, Case("bike", "10%"): 39}
"""The most qubits under `--objective qubits`; those of skin and bike are the paper's."""

_GROWTH_TRANSACTIONS = (1_000, 10_000, 100_000)
"""Tenfold steps, so that logarithmic depth shows as equal differences."""
_GROWTH_ITEMS = 20
"""Held fixed while the transactions grow."""
_QUBITS_A_TRANSACTION = 8
"""The budget grows with the transactions, as logarithmic depth needs."""
_DECODE_PARENTS = (10, 100, 1_000)
"""Tenfold steps in the parents, and so hundredfold in the candidates."""
_DECODE_GOAL = 30_000
"""The goal for a decode's Toffolis: far fewer than one for each candidate of the largest."""


def tables(run: Run) -> Iterator[Table]:
    """The oracle's cost under each objective, and its growth."""
    columns = ("Qubits", "Depth", "Gates", "Toffolis", "Verified on", "Goal")
    shallowest = Table("least-depth", ("Case", "`--max-qubits`", *columns))
    for case, source in run.cases(_DEPTH_GOALS):
        budget, most = _DEPTH_GOALS[case]
        shallowest.add(case, budget, *_cells(run, case, source, "depth", most, max_qubits=budget))
    yield shallowest
    for objective, figure_name, goals in (
        ("toffoli", "toffolis", _TOFFOLI_GOALS),
        ("qubits", "qubits", _QUBIT_GOALS),
    ):
        table = Table(f"least-{figure_name}", ("Case", *columns))
        for case, source in run.cases(goals):
            table.add(case, *_cells(run, case, source, figure_name, goals[case], objective=objective))
        yield table
    yield _depth_growth(run)
    yield _decode_growth(run)


def _verified(run: Run, subject: object, verdict: Verdict) -> str:
    return run.check(verdict, f"{subject}: {verdict}", coverage(verdict))


def _cells(run: Run, case: Case, source: str, judged: str, most: int, **options: Any) -> list[object]:
    compiled = oracle(source, case, **options)
    cost, verified = compiled.cost, _verified(run, case, compiled.verify())
    met = goal(getattr(cost, judged) <= most, f"at most {most:,}")
    return [cost.qubits, cost.depth, cost.gates, cost.toffolis, verified, met]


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
        table.note = f"Depth grows {figure(growth)} times (goal, {goal(growth < 2, 'under 2')})."
    return table


def _decode_growth(run: Run) -> Table:
    table = Table("decode-growth", ("Parents", "Pairs", "Qubits", "Depth", "Toffolis", "Verified on", "Goal"))
    for parents in _DECODE_PARENTS:
        if run.wants(name := f"decode {parents:,}"):
            pairs, builder = Pairs([parents]), Builder()
            rows = builder.output("left", pairs.row_width), builder.output("right", pairs.row_width)
            builder.decode(builder.input("index", pairs.index_width), [parents], rows)
            program = builder.build()
            circuit = optimize(program)
            cost, verified = circuit.cost, _verified(run, name, verify(program, circuit))
            met = goal(cost.toffolis < _DECODE_GOAL, f"under {_DECODE_GOAL:,}")
            judged = [met] if parents == max(_DECODE_PARENTS) else []
            table.add(parents, pairs.count, cost.qubits, cost.depth, cost.toffolis, verified, *judged)
    return table
