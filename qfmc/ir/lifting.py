"""Programs of plain gates: tell one, and turn a gate circuit back into one, so that it has a text form."""

from qfmc.ir import limits
from qfmc.ir.blocks import Flag, Gate
from qfmc.ir.circuit import Circuit, Mirror, Node, stored_runs
from qfmc.ir.erasures import without_erasures
from qfmc.ir.gates import Gates, Op
from qfmc.ir.program import Program
from qfmc.ir.registers import Register
from qfmc.ir.statements import Allocate, Body, Release, Repeat, Statement, Within, walk

IMPORTED_REGISTER, IMPORTED_WORK = "q", "q_"
"""The name of the one register of a circuit from elsewhere, and how those of its work registers begin."""


def is_imported(program: Program) -> bool:
    """Whether a program is a circuit on numbered qubits, as `qfmc.load` gives one, and so has the width it means to.

    It is if it has only gates of up to two controls; or only the register `q`, with any blocks, and no work register
    but those that `load` gives a library gate.
    """
    if [register.name for register in program.registers] == [IMPORTED_REGISTER]:
        work = (each.register.name for each in walk(program.body) if isinstance(each, Allocate))
        if all(name.startswith(IMPORTED_WORK) for name in work):
            return True
    return is_gate_list(program) and not any(isinstance(each, Flag) for each in program.body)


def is_gate_list(program: Program) -> bool:
    """Whether a program is nothing but gates on single qubits, with any number of controls."""
    return all(
        isinstance(each, Allocate | Release)
        or (isinstance(each, Gate | Flag) and all(len(bits) == 1 for bits in each.operands))
        for each in program.body
    )


def gates_as_program(circuit: Circuit) -> Program:
    """A program with one statement for each gate of `circuit`, and its work qubits in one register.

    An erasure becomes the Toffolis that it stands for.
    """
    circuit = without_erasures(circuit)
    stored = sum(map(len, stored_runs(circuit.body)))
    limits.require_within("the number of gates as IR text", stored, limits.LIFTED_GATES, "use --target qasm3")
    ports = tuple(Register(name, len(qubits), "input") for name, qubits in circuit.registers.items())
    name = "work"
    while name in circuit.registers:
        name += "_"
    spare = circuit.width - circuit.first_work_qubit
    work = [Register(name, spare, "work")] if spare else []
    bits = [bit for register in (*ports, *work) for bit in register.bits]

    def statements(nodes: tuple[Node, ...]) -> Body:
        body: list[Statement] = []
        for node in nodes:
            if isinstance(node, Gates):
                for row, (op, (*controls, target), angle) in enumerate(node):
                    sources = tuple(bits[control] for control in controls)
                    angles = node.rotation(row) if op == Op.U else (angle if op == Op.P else 0.0,)
                    body.append(Gate(sources, (bits[target],), op, *angles))
            elif isinstance(node, Mirror):
                body.append(Within(statements((node.compute,)), statements(node.use)))
            else:
                body.append(Repeat(node.times, statements(node.body)))
        return tuple(body)

    body = (*map(Allocate, work), *statements(circuit.body), *map(Release, work))
    return Program(ports, body, tuple(bits[qubit] for qubit in circuit.measured), circuit.global_phase)
