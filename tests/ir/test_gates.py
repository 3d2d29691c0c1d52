"""A run of gates is indexed as an array is."""

import numpy as np
import pytest

from qfmc.errors import ProgramError
from qfmc.ir import Gates, Op

RUN = Gates.join([Gates.of(Op.X, 0), Gates.of(Op.P, 1, angle=0.5, origin=1), Gates.of(Op.CX, 0, 2, origin=2)])
GATES = [(Op.X, (0,), 0.0), (Op.P, (1,), 0.5), (Op.CX, (0, 2), 0.0)]


@pytest.mark.parametrize(
    ("index", "rows"),
    [
        (0, [0]),
        (-1, [2]),
        (np.int32(1), [1]),
        (np.uint64(2), [2]),
        (np.array(-2), [1]),
        ([2, 0, -1], [2, 0, 2]),
        (range(1, 3), [1, 2]),
        ([], []),
        (np.array([1, 0], np.uint8), [1, 0]),
        ([True, False, True], [0, 2]),
        (RUN.ops == Op.P, [1]),
        (slice(None, None, -2), [2, 0]),
    ],
    ids=str,
)
def test_an_index_gives_a_run_of_those_gates(index, rows):
    picked = RUN[index]
    assert list(picked) == [GATES[row] for row in rows]
    assert (picked.origins.tolist(), picked.qubits.shape) == (rows, (len(rows), 3))


@pytest.mark.parametrize(
    ("index", "cause"),
    [
        (3, "index 3 is out of bounds"),
        (-4, "index -4 is out of bounds"),
        ([0, 7], "index 7 is out of bounds"),
        ([True, False], "the mask has 2 entries, and the run has 3 gates"),
        *((index, "index a run with a position") for index in (1.0, "ops", None, True, (0, 2), [[0]], [0.5])),
        ((slice(None), 2), "its columns are in `ops` and `qubits`"),
    ],
    ids=str,
)
def test_a_bad_index_is_refused(index, cause):
    with pytest.raises(IndexError, match=cause):
        RUN[index]


@pytest.mark.parametrize("operands", [(), (0, 1, 2, 3)])
def test_a_gate_has_one_to_three_qubits(operands):
    with pytest.raises(ProgramError, match="at most two controls"):
        Gates.of(Op.CCX, *operands)
