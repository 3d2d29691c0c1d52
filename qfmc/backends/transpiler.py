"""The way from Qiskit's own transpiler into qfmc."""

from typing import Any

__all__ = ["qiskit_pass"]


def qiskit_pass(
    max_qubits: int | None = None,
    *,
    objective: str | None = None,
    gate_set: str | None = None,
    effort: int | None = None,
) -> Any:
    """A pass for a Qiskit `PassManager` that makes the reversible parts of a circuit shallow.

    The circuit grows to at most `max_qubits`, by an `AncillaRegister` that starts and ends in |0>. So the pass must
    run before a layout is chosen. Whatever it cannot improve stays as it is. The other arguments are those of
    `qfmc.compile_program`.
    """
    # The pass reads Qiskit's gates and compiles them, which packages above this one do. Users look for it here,
    # beside the other ways to Qiskit, so it is imported only when it is asked for.
    from qfmc.importing.qiskit_pass import QfmcPass

    return QfmcPass(max_qubits, objective, gate_set, effort)
