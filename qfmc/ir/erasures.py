"""Erasures: a qubit that holds an XOR of ANDs is measured away whole, and the phases are mended afterwards.

Say a row of Toffolis clears a qubit t, so that t holds f = a1 b1 xor a2 b2 xor ... before them. Measuring t in the X
basis clears it at once, but an outcome of 1 leaves the phase (-1)^f. That is the product of the phases (-1)^(a b), so
each Toffoli can become a CZ on its controls that is applied only after that outcome (Berry et al., arXiv 1902.02134,
appendix C). The controls need not all exist at the time of the measurement. With a single Toffoli this is `UNAND`.

As rows, an erasure is an `ERASE` on t, a `MEND` in place of each Toffoli, and the `CLEAN` claim that t is zero. To the
simulator and the prover, `ERASE` does nothing and `MEND` is the Toffoli. That is exact if the claim holds and no other
row touches t in between, which `misplaced` checks.
"""

from dataclasses import replace

import numpy as np

from qfmc.arrays import Indices, Mask
from qfmc.ir.circuit import Circuit
from qfmc.ir.gates import NONE, Gates, Op


def as_toffolis(gates: Gates) -> Gates:
    """`gates` with the Toffolis that their erasures stand for."""
    unitary = replace(gates, ops=np.where(gates.ops == Op.MEND, np.uint8(Op.CCX), gates.ops))
    return unitary[gates.ops != Op.ERASE]


def without_erasures(circuit: Circuit) -> Circuit:
    """`circuit` for code that knows no erasure; the very same object if it has none."""
    return circuit.map_runs(as_toffolis) if circuit.uses(Op.ERASE) else circuit


def previous_rows(gates: Gates) -> Indices:
    """[row, operand]: the last earlier row that has the same qubit, or NONE."""
    qubits = gates.qubits.reshape(-1)
    order = np.argsort(qubits, kind="stable")
    previous = np.full(len(qubits), NONE)
    is_same = (qubits[order[1:]] == qubits[order[:-1]]) & (qubits[order[1:]] != NONE)
    previous[order[1:][is_same]] = order[:-1][is_same] // 3
    return previous.reshape(-1, 3)


def misplaced(gates: Gates) -> Mask:
    """The rows that break the form of an erasure, which must lie within one run."""
    opens: Mask = (gates.ops == Op.ERASE) | (gates.ops == Op.MEND)
    if not opens.any():
        return opens
    previous = previous_rows(gates)
    is_open = (previous != NONE) & opens[previous] & (gates.qubits[previous, 2] == gates.qubits)
    may_follow = (gates.ops == Op.MEND) | (gates.ops == Op.CLEAN)
    is_followed = np.zeros(len(gates), bool)
    is_followed[previous[is_open]] = True
    intrudes = is_open[:, :2].any(axis=1) | (is_open[:, 2] & ~may_follow)
    wrong: Mask = intrudes | ((gates.ops == Op.MEND) & ~is_open[:, 2]) | (opens & ~is_followed)
    return wrong
