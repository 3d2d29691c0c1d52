"""A circuit whose rows are no gates gets no verdict, and the pass that made it is named."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pytest

from qfmc.errors import ProgramError
from qfmc.ir import Circuit, Gates, Loop, Mirror, Op, parse
from qfmc.ir.well_formed import require_well_formed, require_well_formed_nodes
from qfmc.passes import PASSES, GatePass, verify
from qfmc.passes.base import run_checked

PROGRAM = parse("qfmc 1\ninput a[2]\nz -> a[1]")
Z = Gates.of(Op.Z, 1)
CIRCUIT = Circuit(3, {"a": (0, 1)}, (Z,))


def with_body(*nodes):
    return replace(CIRCUIT, body=nodes)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (Gates.of(Op.CX, 2, 2), "is CX on [2, -1, 2] from `gates`, but the qubits of a gate must all differ"),
        (Gates.of(Op.CCX, 0, 0, 2), "must all differ"),
        (Gates.of(Op.UNAND, 0, 2, 2), "must all differ"),
        *((Gates.of(op, 0, 1), "takes no control") for op in (Op.X, Op.Z, Op.T, Op.H, Op.CLEAN)),
        (Gates.from_rows([(Op.S, -1, 0, 1)]), "takes no control"),
        (Gates.of(Op.CX, 1), "takes one control"),
        (Gates.of(Op.CX, 0, 1, 2), "takes one control"),
        (Gates.from_rows([(Op.CX, -1, 0, 1)]), "in the first column"),
        (Gates.of(Op.CCX, 0, 1), "takes two controls"),
        (Gates.of(Op.UNAND, 2), "takes two controls"),
        (Gates.of(Op.X, -1), "needs a target"),
        (Gates.of(Op.X, 3), "qubits are 0 to 2"),
        (Gates.of(Op.CX, -2, 0), "qubits are 0 to 2"),
        (Gates.from_rows([(len(Op), -1, -1, 0)]), "no value of Op"),
        (Gates.of(Op.P, 0), "has no angles"),
        (Gates.of(Op.P, 0, angle=np.nan), "must be finite"),
        (Gates.of(Op.P, 0, angle=np.inf), "must be finite"),
        (Gates.of(Op.X, 0, origin=1), "its origin must be"),
        (Gates.of(Op.X, 0, origin=-1), "its origin must be"),
    ],
)
def test_a_row_that_is_no_gate_gets_no_verdict(row, cause):
    with pytest.raises(ProgramError, match=rf"row 2 of body\[1\] .*{re.escape(cause)}"):
        verify(PROGRAM, with_body(Z, Gates.join([Z, Z, row, Z, row])))


BAD = Gates.of(Op.CX, 2, 2)


@pytest.mark.parametrize(
    ("circuit", "cause"),
    [
        (with_body(Mirror(BAD, (Z,))), "row 0 of body[0].compute"),
        (with_body(Mirror(Z, (Z, Loop((BAD,), 0)))), "row 0 of body[0].use[1].body[0]"),
        (with_body(Mirror((Z,), ())), "body[0].compute is a tuple"),
        (with_body(Mirror(Z, Z)), "body[0].use is a Gates"),
        (with_body(None), "body[0] is a NoneType"),
        (with_body(Loop((Z,), -1)), "repeats -1 times"),
        (with_body(Loop((Z,), 1.5)), "repeats 1.5 times"),
        (with_body(replace(Z, ops=[Op.Z])), "ops is a list"),
        (with_body(replace(Z, ops=np.array([3.0]))), "ops holds float64"),
        (with_body(replace(Z, qubits=Z.qubits[0])), "must hold signed integers in the shape (1, 3)"),
        (with_body(replace(Z, qubits=Z.qubits.astype(np.uint32))), "qubits holds uint32"),
        (with_body(replace(Z, origins=np.zeros(2, np.int32))), "origins holds int32 in the shape (2,)"),
        (with_body(replace(Z, angles=np.zeros(1, complex))), "angles holds complex128"),
        (replace(CIRCUIT, body=iter([Z])), "body is a list_iterator"),
        (replace(CIRCUIT, width=2.0), "its width is 2.0"),
        (replace(CIRCUIT, width=1), "register 'a' has qubit 1"),
        (replace(CIRCUIT, registers={"a": (1, 1)}), "each of the qubits 0 to 1 once"),
        (replace(CIRCUIT, registers={"a": (2, 1)}), "each of the qubits 0 to 1 once"),
        (replace(CIRCUIT, measured=(3,)), "measured has qubit 3"),
        (replace(CIRCUIT, measured=0), "measured is a int"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_circuit_of_the_wrong_shape_gets_no_verdict(circuit, cause):
    with pytest.raises(ProgramError, match=re.escape(cause)):
        verify(PROGRAM, circuit)


def test_every_op_passes_and_so_do_wider_numbers():
    controls = {Op.CX: (0,), Op.CCX: (0, 1), Op.UNAND: (0, 1), Op.MEND: (0, 1)}
    every = Gates.join(Gates.of(op, *controls.get(op, ()), 2, angle=0.5) for op in [*Op, Op.CLEAN])
    require_well_formed(with_body(every, every[:0], Loop((every,), 0)))
    assert verify(PROGRAM, with_body(Gates(np.array([Op.Z]), np.array([[-1, -1, 1]]), np.array([0])))).proved


@dataclass(frozen=True)
class Rewrite(GatePass):
    name = "rewrite"
    change: Callable = None

    def run(self, circuit):
        return self.change(circuit)

    def __str__(self):
        return self.name


@pytest.mark.parametrize(
    ("change", "cause"),
    [(lambda circuit: circuit.map_runs(lambda run: BAD), "must all differ"), (print, "must be a Circuit")],
)
def test_a_pass_of_a_user_is_checked_and_named(change, cause):
    with pytest.raises(ProgramError, match=rf"{cause} \(at fault: pass rewrite\)"):
        run_checked(Rewrite(change), CIRCUIT)
    assert run_checked(Rewrite(lambda circuit: circuit), CIRCUIT) is CIRCUIT


def test_a_built_in_pass_is_trusted_but_not_a_subclass_of_it():
    class Mine(PASSES["unroll"]):
        name = "mine"

    assert len(run_checked(PASSES["unroll"](), with_body(BAD)).gates()) == 1
    with pytest.raises(ProgramError, match="at fault: pass mine"):
        run_checked(Mine(), with_body(BAD))


def test_part_of_a_circuit_is_checked_against_the_whole():
    nodes, origins = (Gates.of(Op.CX, 0, 4, origin=1),), ["gates", "compare a -> f"]
    require_well_formed_nodes(nodes, 5, origins)
    with pytest.raises(ProgramError, match=r"from `compare a -> f`, .* \(at fault: lowering compare=mine\)"):
        require_well_formed_nodes(nodes, 4, origins, "lowering compare=mine")
