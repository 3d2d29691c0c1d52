"""From the gates that were read to a program."""

import re
from collections.abc import Iterable, Iterator
from itertools import count, islice
from numbers import Integral

from qfmc.errors import InputError
from qfmc.importing.entries import Entry
from qfmc.importing.gate_list import GateList
from qfmc.ir import Allocate, Bits, Block, Gate, Op, Program, Register, Release, Statement, Within
from qfmc.ir.blocks.gate import flipping
from qfmc.ir.combinators import NewRegister, moved
from qfmc.ir.lifting import IMPORTED_REGISTER, IMPORTED_WORK
from qfmc.ir.statements import Body

DECLARED = "declared"
"""For `clean`: the qubits that a file says start in |0>. For `garbage`: those that it calls so."""
_RANGE = re.compile(r"([0-9]{1,9})(?:-([0-9]{1,9}))?")

Clean = str | int | Iterable[int] | None
"""Qubit numbers; or text such as `3,8-11`, or `declared`."""


def as_program(
    gates: GateList, clean: Clean = None, like: Program | None = None, garbage: Clean = None
) -> Program:
    """The gates on one register `q`, or on the registers of `like` and then on work qubits."""
    ports = (Register(IMPORTED_REGISTER, gates.width, "input"),) if like is None else like.registers
    spare = gates.width - sum(register.width for register in ports)
    if spare < 0:
        raise InputError(
            f"it has {gates.width:,} qubits, and the program that it is compared with has {gates.width - spare:,}"
        )
    name = "work"
    while any(register.name == name for register in ports):
        name += "_"
    work = [Register(name, spare, "work")] if spare else []
    bits: list[Bits] = [bit for register in (*ports, *work) for bit in register.bits]
    entries, measured, phase = gates.finished()
    if like is not None and not like.measured:  # Braket and PennyLane measure every qubit when they export
        measured = [qubit for qubit in measured if bits[qubit].register not in work]
    if any(bits[qubit].register in work for qubit in measured):
        raise InputError("it measures a qubit that the program it is compared with does not have")

    def block(op: Op, qubits: tuple[int, ...], angles: tuple[float, ...]) -> Block:
        *controls, target = (bits[qubit] for qubit in qubits)
        return flipping(controls, target) if op == Op.X else Gate(tuple(controls), (target,), op, *angles)

    def on_ports(qubits: Iterable[int]) -> tuple[Bits, ...]:
        return tuple(bits[qubit] for qubit in sorted(qubits) if qubit < gates.width - spare)

    zeros = gates.reset_first | _chosen("clean", clean, gates.declared_clean, gates.width)
    given = [Gate((), (bit,), Op.CLEAN) for bit in on_ports(zeros)]
    left_out = on_ports(_chosen("garbage", garbage, gates.declared_garbage, gates.width))
    taken, numbers = {register.name for register in (*ports, *work)}, count(1)

    def new_register(name: str, width: int) -> Register:
        names = (f"{IMPORTED_WORK}{name}{number}" for number in numbers)
        return Register(next(each for each in names if each not in taken), width, "work")

    def statements() -> Iterator[Statement]:
        blocks = {entry: block(*entry[:3]) for entry in set(entries) if entry.named is None}
        untouched = zeros | set(range(gates.width - spare, gates.width))
        for entry in entries:
            yield from (
                (blocks[entry],) if entry.named is None else _blocks(entry, bits, untouched, new_register)
            )
            untouched.difference_update(entry.qubits)

    body: Body = (*given, *map(Allocate, work), *statements(), *map(Release, work))
    return Program(ports, body, tuple(bits[qubit] for qubit in measured), phase, left_out)


def _blocks(entry: Entry, bits: list[Bits], zeros: set[int], new: NewRegister) -> Body:
    """The statements of a library gate on `bits`, given the qubits that are still zero."""
    assert entry.named is not None
    program, onto_zero, result = entry.named
    program = onto_zero if onto_zero is not None and zeros.issuperset(result) else program
    qubits, ports = iter(entry.qubits), {}
    gathering: list[Statement] = []
    for port in program.registers:
        own = [bits[qubit] for qubit in islice(qubits, port.width)]
        if len({bit.register for bit in own}) == 1:
            ports[port.name] = own[0].register.bits.pick(bit.start for bit in own)
            continue
        # An operand lies in one register, so these qubits are moved to a new one for the while.
        ports[port.name] = new("gathered", port.width).bits
        gathering.append(Allocate(ports[port.name].register))
        for bit, place in zip(own, ports[port.name], strict=True):
            gathering += [Gate((bit,), (place,), Op.CX), Gate((place,), (bit,), Op.CX)]
    body = moved(program.body, ports, new)
    return (Within(tuple(gathering), body),) if gathering else body


def _chosen(option: str, given: Clean, declared: list[int] | None, width: int) -> set[int]:
    """The qubits that the option `clean` or `garbage` was `given` as."""
    if given is None:
        return set()
    if isinstance(given, str) and given == DECLARED:
        if declared is None:
            raise InputError(
                f"this circuit does not declare its {option} qubits, as a .qc or .real file can; "
                f"list them, as in --{option} 3,8-11"
            )
        return set(declared)
    parts = given.split(",") if isinstance(given, str) else given if isinstance(given, Iterable) else [given]
    qubits: set[int] = set()
    for part in parts:
        found = _RANGE.fullmatch(str(part).strip()) if isinstance(part, str | Integral) else None
        if found is None or int(found[2] or found[1]) < int(found[1]):
            raise InputError(f"--{option} takes qubit numbers, as in 3,8-11, or {DECLARED}; not {part!r}")
        if (last := int(found[2] or found[1])) >= width:
            raise InputError(f"--{option} names qubit {last}, and the circuit has qubits 0 to {width - 1}")
        qubits.update(range(int(found[1]), last + 1))
    return qubits
