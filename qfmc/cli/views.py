"""Tables about a compilation, for standard error."""

from typing import TYPE_CHECKING

from qfmc.cli import console

if TYPE_CHECKING:
    from qfmc.ir import Circuit
    from qfmc.passes import Outcome


def show(outcome: "Outcome", circuit: "Circuit | None", pass_table: bool, critical_path: bool) -> None:
    """Print the tables that were asked for, and the last verdict if there is one."""
    from qfmc import passes

    if pass_table:
        rows = [("pass", "qubits", "depth", "gates", "Toffolis", "ms")]
        for step in outcome.steps:
            cost = step.cost
            figures = (
                ["-"] * 4
                if cost is None
                else [f"{n:,}" for n in (cost.qubits, cost.depth, cost.gates, cost.toffolis)]
            )
            rows.append((step.name, *figures, f"{1000 * step.seconds:,.1f}"))  # type: ignore[arg-type]
        console.insist(*console.aligned(rows), *([f"plan: {outcome.plan}"] if outcome.plan else []))
        console.insist(*(f"raised {block.caption().label}: {block}" for block in outcome.raised))
        if len(outcome.plans) > 1:
            console.insist(*(f"  {block}: {plan}" for block, plan in outcome.plans.items() if block.size > 2))
        if outcome.search is not None:
            console.insist(f"search: {outcome.search}")
    if critical_path and circuit is not None:
        path = passes.critical_path(circuit)
        console.insist(
            *console.aligned([("critical path", "layers"), *((name, f"{n:,}") for name, n in path.items())])
        )
    if circuit is not None and (pass_table or critical_path):
        cost = circuit.cost
        console.insist(
            f"{cost.busy_share:.0%} of the qubit-layers are busy; "
            f"so many gates on so many qubits take a depth of {cost.least_depth:,} at least"
        )
    verdict = outcome.steps[-1].verdict
    if verdict is not None:
        console.insist(f"after each of {len(outcome.steps) - 1} passes: {verdict}")
