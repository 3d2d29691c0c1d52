"""Check that a circuit's arrays spell gates.

A `Circuit` is not checked when it is made, as the built-in passes make thousands. But the simulator and the prover
take each row on trust: to them `cx w, w` resets w, and a Z with a control is a plain Z. So whatever comes from a
user's code, and whatever gets a verdict, goes through here first. The work is a few array operations a stored run.
"""

from collections.abc import Iterator, Mapping, Sequence
from math import isfinite
from numbers import Real
from typing import Any

import numpy as np

from qfmc.arrays import Mask
from qfmc.errors import ProgramError
from qfmc.ir.circuit import Circuit, Loop, Mirror, Node
from qfmc.ir.erasures import misplaced
from qfmc.ir.gates import NONE, Gates, Op

_CONTROLS = np.zeros(len(Op), np.uint8)
_CONTROLS[[Op.CX, Op.CCX, Op.UNAND, Op.MEND]] = 1, 2, 2, 2
"""How many controls each op has."""


def require_well_formed(circuit: Circuit, culprit: str | None = None) -> None:
    """Raise `ProgramError` unless every row of `circuit` is a gate on its qubits, and its other fields fit them.

    The message names the first bad row and what is wrong with it. `culprit` is who made the circuit, such as
    "pass my_pass".
    """
    _refuse_first(_circuit_faults(circuit), culprit)


def require_well_formed_nodes(
    nodes: Sequence[Node], width: int, origins: Sequence[str], culprit: str | None = None
) -> None:
    """The same for part of a circuit, such as what a lowering wrote, with the circuit's `width` and `origins`."""
    _refuse_first(_node_faults(nodes, "body", width, origins), culprit)


def _refuse_first(faults: Iterator[str], culprit: str | None) -> None:
    # Only the first is asked for, so each check may rely on those before it having passed.
    if (fault := next(faults, None)) is not None:
        blame = f" (at fault: {culprit})" if culprit else ""
        raise ProgramError(f"the circuit is not well formed: {fault}{blame}")


def _circuit_faults(circuit: Any) -> Iterator[str]:
    if not isinstance(circuit, Circuit):
        yield f"it is a {type(circuit).__name__}, and must be a Circuit"
    if not _is_count(circuit.width):
        yield f"its width is {circuit.width!r}, and must be a whole number of qubits"
    if not (isinstance(circuit.global_phase, Real) and isfinite(circuit.global_phase)):
        yield f"its global phase is {circuit.global_phase!r}, and must be a number of radians"
    if not isinstance(circuit.registers, Mapping):
        yield "its registers must map each name to a tuple of qubits"
    lists = {f"register {name!r}": qubits for name, qubits in circuit.registers.items()}
    for what, qubits in (lists | {"measured": circuit.measured}).items():
        if not isinstance(qubits, Sequence | np.ndarray):
            yield f"{what} is a {type(qubits).__name__}, and must be a tuple of qubits"
        for qubit in qubits:
            if not (_is_count(qubit) and qubit < circuit.width):
                yield f"{what} has qubit {qubit!r}, but {_qubit_range(circuit.width)}"
    ports = sorted(qubit for qubits in circuit.registers.values() for qubit in qubits)
    if ports != list(range(len(ports))):
        yield f"its registers must have each of the qubits 0 to {len(ports) - 1} once; work qubits come after them"
    yield from _node_faults(circuit.body, "body", circuit.width, circuit.origins)


def _node_faults(nodes: Any, path: str, width: int, origins: Sequence[str]) -> Iterator[str]:
    """What is wrong with `nodes`. `path` is the Python expression that leads from the circuit to them."""
    if not isinstance(nodes, tuple | list):
        yield f"{path} is a {type(nodes).__name__}, and must be a tuple of Gates, Mirror and Loop"
    for position, node in enumerate(nodes):
        here = f"{path}[{position}]"
        if isinstance(node, Mirror):
            yield from _run_faults(node.compute, f"{here}.compute", width, origins)
            if (node.compute.ops == Op.ERASE).any():
                yield f"{here}.compute has an ERASE, which has no inverse"
            yield from _node_faults(node.use, f"{here}.use", width, origins)
        elif isinstance(node, Loop):
            if not _is_count(node.times):
                yield f"{here} repeats {node.times!r} times; the count must be a whole number, 0 or more"
            yield from _node_faults(node.body, f"{here}.body", width, origins)
        else:
            yield from _run_faults(node, here, width, origins)


def _run_faults(run: Any, path: str, width: int, origins: Sequence[str]) -> Iterator[str]:
    if not isinstance(run, Gates):
        yield f"{path} is a {type(run).__name__}, and must be a run of Gates"
    yield from _array_faults(run, path)
    for is_broken, rule in _row_rules(run, width, len(origins)):
        if is_broken.any():
            row = int(np.nonzero(is_broken)[0][0])
            yield f"row {row} of {path} is {_row_text(run, row, origins)}, but {rule}"


def _array_faults(run: Gates, path: str) -> Iterator[str]:
    rows = np.size(run.ops)
    # Any size of number will do, since NumPy's own functions often give 64 bits.
    wanted: list[tuple[str, Any, tuple[int, ...], str, str]] = [
        ("ops", run.ops, (rows,), "iu", "integers"),
        ("qubits", run.qubits, (rows, 3), "i", "signed integers"),
        ("origins", run.origins, (rows,), "iu", "integers"),
    ]
    if run.angles is not None:
        wanted.append(("angles", run.angles, (rows,), "fi", "real numbers"))
    if run.axes is not None:
        wanted.append(("axes", run.axes, (rows, 2), "fi", "real numbers"))
    for name, array, shape, kinds, contents in wanted:
        if not isinstance(array, np.ndarray):
            yield f"{path}.{name} is a {type(array).__name__}, and must be a NumPy array"
        if array.shape != shape or array.dtype.kind not in kinds:
            yield (
                f"{path}.{name} holds {array.dtype} in the shape {array.shape}, "
                f"and must hold {contents} in the shape {shape}"
            )


def _row_rules(run: Gates, width: int, origins: int) -> Iterator[tuple[Mask, str]]:
    """Each rule for a row, after a mask of the rows that break it."""
    first, second, target = run.qubits.T
    yield (run.ops < 0) | (run.ops >= len(Op)), "that is no value of Op"
    yield (run.qubits < NONE) | (run.qubits >= width), _qubit_range(width)
    yield target == NONE, "every row needs a target, in the last of its three columns"
    controls, has_first, has_second = _CONTROLS[run.ops], first != NONE, second != NONE
    yield (
        (controls == 0) & (has_first | has_second),
        "that op takes no control; only CX, CCX, UNAND and MEND do",
    )
    yield (controls == 1) & (~has_first | has_second), "a CX takes one control, in the first column"
    yield (controls == 2) & ~(has_first & has_second), "that op takes two controls"
    is_repeated = (first == target) | (second == target) | (has_first & (first == second))
    yield is_repeated, "the qubits of a gate must all differ"
    yield misplaced(run), "an ERASE must be followed on its qubit by MENDs and a CLEAN, and by nothing else"
    has_angle = (run.ops == Op.P) | (run.ops == Op.U)
    if run.axes is not None:
        yield (run.ops == Op.U) & ~np.isfinite(run.axes).all(axis=1), "its axes must be finite"
    if run.angles is None:
        yield has_angle, "the run has no angles; give `angle=` to Gates.of"
    else:
        yield has_angle & ~np.isfinite(run.angles), "its angle must be finite"
    is_unknown = (run.origins < 0) | (run.origins >= origins)
    yield is_unknown, f"its origin must be a position in the circuit's {origins} origins"


def _row_text(run: Gates, row: int, origins: Sequence[str]) -> str:
    """A row as it is stored, with the block that it is credited to. -1 stands for no qubit."""
    op, origin = int(run.ops[row]), int(run.origins[row])
    name = Op(op).name if 0 <= op < len(Op) else f"op {op}"
    text = f"{name} on {run.qubits[row].tolist()}"
    return f"{text} from `{origins[origin]}`" if 0 <= origin < len(origins) else text


def _qubit_range(width: int) -> str:
    return f"the circuit's qubits are 0 to {width - 1}; raise its width to use more"


def _is_count(value: Any) -> bool:
    return isinstance(value, int | np.integer) and bool(value >= 0)
