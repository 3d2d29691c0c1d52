"""`qfmc.passes.optimize`: the compiler's circuit alone, for work that needs no device and no report."""

from collections.abc import Mapping

from qfmc.ir import Circuit
from qfmc.ir.forms import Code, as_circuit, as_program
from qfmc.passes.pipeline import Pipeline


def optimize(
    program: Code,
    *,
    optimization: int = 2,
    objective: str | None = None,
    max_qubits: int | None = None,
    passes: str | Pipeline | None = None,
    lowering: Mapping[str, str | int] | None = None,
    gate_set: str = "toffoli",
    uncompute: str = "unitary",
    verify_each: bool = False,
    effort: int | None = None,
    merge: bool = True,
) -> Circuit:
    """The circuit that `qfmc.compile` makes of `program`. `objective` is depth (the default), toffoli, qubits or cx.

    A circuit is optimized as a program of plain gates, and a result is compiled anew from its source program.
    """
    return as_circuit(
        as_program(program),
        optimization=optimization,
        objective=objective,
        max_qubits=max_qubits,
        effort=effort,
        passes=passes,
        lowering=lowering,
        merge=merge,
        gate_set=gate_set,
        uncompute=uncompute,
        verify_each=verify_each,
    )
