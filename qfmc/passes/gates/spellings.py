"""The ways to write a Toffoli in CX and one-qubit gates, and the rewriting of a run by them.

An exact Toffoli takes 6 CXs and 7 T gates. The cheaper spellings have stray phases, or need a target that is zero, so a
pass first *marks* each Toffoli with the spelling that it may have. A mark is an op that exists only inside such a pass.
"""

from collections.abc import Mapping

import numpy as np

from qfmc.ir import Gates, Op, limits
from qfmc.ir.gates import INVERSE_OP, NONE
from qfmc.synthesis.tape import Row, claim, row

ONTO_ZERO, LEAVES_ZERO, UNDONE, REPEATED, REPEATING = range(len(Op), len(Op) + 5)
"""The marks. The target is zero before, or after; the Toffoli and another undo each other; or it is the first or the
second of two whose controls hold the same values."""
WHOLE, FIRST_MEND, LAST_MEND = range(REPEATING + 1, REPEATING + 4)
"""Three more. The Toffoli must be exact, since an erasure undoes it; or it begins an erasure, or ends one."""


def _spelled(text: str) -> list[Row]:
    """Rows from gates such as `cx 1 2`, on the controls 0 and 1 and the target 2."""
    gates = [gate.split() for gate in text.split(",")]
    return [(Op[name.upper()], *row(*map(int, qubits))[1:]) for name, *qubits in gates]


RELATIVE = _spelled("h 2, t 2, cx 1 2, tdg 2, cx 0 2, t 2, cx 1 2, tdg 2, h 2")
"""A Toffoli up to phases, and its own inverse: 3 CX and 4 T (Maslov 2016). It reads its first control only once."""
EXACT = _spelled(
    "h 2, cx 1 2, tdg 2, cx 0 2, t 2, cx 1 2, tdg 2, cx 0 2, t 1, t 2, h 2, cx 0 1, t 0, tdg 1, cx 0 1"
)
_BUT_FOR_CONTROLS = _spelled("h 2, cx 1 2, tdg 2, cx 0 2, t 2, cx 1 2, tdg 2, cx 0 2, t 2, h 2")
"""A Toffoli with a phase of -i where both controls are 1: 4 CX and 4 T (Selinger, arXiv 1210.0974)."""

SPELLINGS: Mapping[int, list[Row]] = {
    Op.CCX: EXACT,
    ONTO_ZERO: RELATIVE + _spelled("sdg 2"),  # on a target in |0>, the only stray phase is an i on |111>
    LEAVES_ZERO: _spelled("s 2") + RELATIVE,
    UNDONE: RELATIVE,
    WHOLE: EXACT,
    REPEATED: _BUT_FOR_CONTROLS,
    REPEATING: [
        (INVERSE_OP[op], first, second, target) for op, first, second, target in _BUT_FOR_CONTROLS[::-1]
    ],
}
"""For a Toffoli without a mark, and for each mark."""


def rules_for(gate_set: str, uncompute: str) -> dict[int, list[Row]]:
    """`SPELLINGS` as a gate set and a way to uncompute have them."""
    rules = {mark: [row(0, 1, 2)] if gate_set == "toffoli" else rows for mark, rows in SPELLINGS.items()}
    if uncompute == "measure":
        rules[LEAVES_ZERO] = [(Op.UNAND, 0, 1, 2)]
        rules[FIRST_MEND] = [(Op.ERASE, NONE, NONE, 2), (Op.MEND, 0, 1, 2)]
        rules[LAST_MEND] = [(Op.MEND, 0, 1, 2), claim(2)]
    return rules


def expanded(gates: Gates, rules: Mapping[int, list[Row]]) -> Gates:
    """`gates` with each row whose op or mark has a rule replaced by the rows of that."""
    sizes = np.ones(max(rules) + 1, np.int64)
    sizes[list(rules)] = list(map(len, rules.values()))
    counts = sizes[gates.ops]
    limits.require_within("the number of gates", int(counts.sum()), limits.STORED_GATES, "keep the Toffolis")
    result, starts = gates[np.repeat(np.arange(len(gates)), counts)], np.cumsum(counts) - counts
    for op, template in rules.items():
        chosen, rows = np.flatnonzero(gates.ops == op), np.array(template)
        operands = np.column_stack([gates.qubits[chosen], np.full(len(chosen), NONE)])
        places = starts[chosen, None] + np.arange(len(rows))
        result.ops[places], result.qubits[places] = rows[:, 0], operands[:, rows[:, 1:]]
    return result
