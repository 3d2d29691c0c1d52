"""The oracle within 100 to 1,000 qubits: its depth, how near that is to the limit, and the time to compile it."""

from collections.abc import Iterator

from benchmarks.harness.isolation import Stopped, isolated
from benchmarks.harness.run import Run
from benchmarks.harness.tables import Table, megabytes
from benchmarks.inputs.cases import BUDGETS, Case
from benchmarks.probes.qfmc_oracle import coverage, oracle
from qfmc.backends.resources import duration_text

CASES = (Case("tic-tac-toe", "10%"), Case("chess", "80%"), Case("mushroom", "20%"))
"""Dense tables, which the peers are given too."""
OTHERS = (Case("chess", "80%", 3), Case("groceries", "2%"))
"""Many parents in small classes, and sparse baskets."""
FRUGAL = (("cx", None), ("toffoli", 200), ("toffoli", 40))
"""The other objectives, each with a budget."""


def tables(run: Run) -> Iterator[Table]:
    """The least depth within each budget, and the fewest gates."""
    columns = (
        "Qubits",
        "Depth",
        "Busy",
        "Least depth",
        "Toffolis",
        "Built",
        "Time",
        "Peak memory",
        "Verified on",
    )
    table = Table("budget-depth", ("Case", "`--max-qubits`", *columns))
    for case, source in run.cases((*CASES, *OTHERS)):
        for budget in BUDGETS:
            timing = isolated(
                "benchmarks.probes.qfmc_oracle:timed_oracle",
                source,
                case,
                {"max_qubits": budget},
                seconds=run.seconds,
            )
            if isinstance(timing, Stopped):
                table.add(case, budget, run.check(False, f"{case} in {budget} qubits: {timing}", ""))
                continue
            cost, verdict, built = timing.result
            counts = cost.qubits, cost.depth, f"{cost.busy_share:.0%}", cost.least_depth, cost.toffolis
            spent = duration_text(timing.seconds), megabytes(timing.peak_bytes)
            verified = run.check(verdict, f"{case} in {budget} qubits: {verdict}", coverage(verdict))
            table.add(case if budget == BUDGETS[0] else "", budget, *counts, built, *spent, verified)
    yield table

    frugal = Table(
        "budget-gates",
        ("Case", "`--objective`", "`--max-qubits`", "Qubits", "Depth", "Gates", "Toffolis", "Verified on"),
    )
    for case, source in run.cases(CASES[-1:]):
        for objective, most in FRUGAL:
            compiled = oracle(source, case, objective=objective, max_qubits=most)
            cost, verdict = compiled.cost, compiled.verify()
            verified = run.check(verdict, f"{case}, {objective}: {verdict}", coverage(verdict))
            frugal.add(
                case, objective, most or "", cost.qubits, cost.depth, cost.gates, cost.toffolis, verified
            )
    yield frugal
