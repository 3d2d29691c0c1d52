"""Run a program and what is checked against it on the same inputs, and find the first on which they differ.

The `candidate` is the circuit, or the rewritten program, under test. An *input* is one basis state of the input and
output registers, with every work qubit at |0>. Inputs have numbers: in an exhaustive trial the number spells the bits,
and in a sampled one it picks a seeded random state or an edge case. A *tile* is a range of those numbers that are run
together, each in a *lane* of the simulator's arrays.

The two agree on an input if they give the same amplitudes, phase included, and release only clean work qubits.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice, zip_longest

import numpy as np

from qfmc.arrays import BitMatrix, Mask, Reals
from qfmc.errors import LimitError
from qfmc.ir import Bits, Circuit, Op, Program, Register
from qfmc.ir.block import Edge
from qfmc.ir.circuit import stored_runs
from qfmc.ir.statements import blocks_of
from qfmc.ir.table import binary, pack, unpack
from qfmc.ir.values import Values
from qfmc.proofs.prover import Attempt
from qfmc.proofs.running import WORK
from qfmc.sim.blocks import run_program
from qfmc.sim.gates import describe_qubit, last_writer, run_circuit
from qfmc.sim.states import INPUT, DirtyQubit, add_up, input_of
from qfmc.verification.verdict import Failure

_FIRST_EDGE = 2
"""Samples 0 and 1 are all zeros and all ones. After them, every other one is an edge case while those last."""


@dataclass(frozen=True)
class Trial:
    """What the runs of one verification share. Inputs are numbered, so that any worker can make any of them."""

    program: Program
    candidate: Program | Circuit
    exhaustive: bool = False
    seed: int = 0
    edges: Sequence[Edge] = ()


def free_bits(program: Program) -> Mask:
    """For each bit of the inputs and outputs, whether it may start as 1."""
    free, starts = np.ones(sum(port.width for port in program.registers), bool), _starts(program)
    for bits in program.given_clean:
        free[starts[bits.name] + bits.start : starts[bits.name] + bits.stop] = False
    return free


def suggested_edges(program: Program, candidate: Program | Circuit, samples: int) -> list[Edge]:
    """The edge cases that the blocks suggest, one from each block in turn, for up to half of the `samples`.

    Only values of inputs and outputs are kept, since a work register cannot be set.
    """
    ports, most = {port.name for port in program.registers}, max(0, samples - _FIRST_EDGE) // 2
    bodies = program.body + (candidate.body if isinstance(candidate, Program) else ())
    readers = (block for block in blocks_of(bodies) if any(bits.name in ports for bits in block.operands))
    offers = [block.edges() for block in readers]
    in_turn = filter(None, chain.from_iterable(zip_longest(*offers)))
    return [
        {bits: value for bits, value in edge.items() if bits.name in ports} for edge in islice(in_turn, most)
    ]


def first_failure(trial: Trial, tile: range) -> Failure | None:
    """The failure on the first of the inputs numbered `tile` that has one, or None."""
    free, numbers = free_bits(trial.program), np.arange(tile.start, tile.stop)
    if trial.exhaustive:
        matrix = binary(numbers, int(free.sum()))
        if not free.all():
            matrix, given = np.zeros((len(tile), len(free)), np.uint8), matrix
            matrix[:, free] = given
        return _compared(trial, matrix)
    # Vary the share of ones: even odds never reach the far ends of a count.
    random = np.random.default_rng([trial.seed, tile.start])
    share = np.where(numbers % 4 > 1, 0.5, random.random(len(tile)))
    share[numbers < _FIRST_EDGE] = numbers[numbers < _FIRST_EDGE]
    matrix = (random.integers(0, 255, (len(tile), len(free)), np.uint8) < 255 * share[:, None]).view(np.uint8)
    for number, edge in enumerate(trial.edges):
        if _FIRST_EDGE + 2 * number in tile:
            _place(trial.program, edge, matrix[_FIRST_EDGE + 2 * number - tile.start])
    return _compared(trial, matrix & free)


def failure_on(trial: Trial, given: Mapping[str, int]) -> Failure | None:
    """The failure on one input, if there is one."""
    matrix = np.zeros((1, len(free_bits(trial.program))), np.uint8)
    _place(trial.program, {port.bits: given[port.name] for port in trial.program.registers}, matrix[0])
    return _compared(trial, matrix)


def failure_of_attempt(trial: Trial, attempt: Attempt, is_cheap: bool, can_run: bool) -> Failure | None:
    """The failure on the input that an attempt at a proof suspects, if there is one.

    The simulator shares nothing with the prover, so it has the last word where a run `is_cheap`. But a Clifford+T
    circuit may have dozens of Toffolis half done at once, and each doubles the state. There, a fault that the
    formulas leave no doubt of is reported as they show it, and any other suspect is run if the simulator `can_run`.
    """
    if attempt.suspect is None:
        return None
    if attempt.fault is None:
        return failure_on(trial, attempt.suspect) if can_run else None
    if is_cheap and can_run:
        with suppress(LimitError):  # the size of the state was only an estimate
            return failure_on(trial, attempt.suspect)
    if attempt.fault.qubit is None:
        return Failure(attempt.fault.kind, attempt.suspect, None, _last_phase(trial.candidate))
    qubit, writer = _qubit_and_writer(trial.candidate, *attempt.fault.qubit)
    return Failure(attempt.fault.kind, attempt.suspect, qubit, writer)


def _starts(program: Program) -> dict[str, int]:
    """Where each input and output register starts in a row of all their bits."""
    ends = np.cumsum([port.width for port in program.registers]).tolist()
    return {port.name: end - port.width for port, end in zip(program.registers, ends, strict=True)}


def _place(program: Program, values: Mapping[Bits, int], row: BitMatrix) -> None:
    """Write `values` into a `row` of all the input and output bits, each modulo the size of its operand."""
    starts = _starts(program)
    for bits, value in values.items():
        packed = (int(value) % (1 << len(bits))).to_bytes(-(-len(bits) // 8), "little")
        spelled = np.unpackbits(np.frombuffer(packed, np.uint8), count=len(bits), bitorder="little")
        row[starts[bits.name] + bits.start : starts[bits.name] + bits.stop] = spelled


def _compared(trial: Trial, matrix: BitMatrix) -> Failure | None:
    """Run both on each row of `matrix`, and describe the first failure.

    A work qubit that is released with a 1 is `dirty`. Where the final states differ, the failure is one of `function`
    if some bit has another chance of reading 1, and else one of `phase`.
    """
    given, candidate, starts = Values(len(matrix)), trial.candidate, _starts(trial.program)
    given.registers[INPUT] = np.arange(len(matrix), dtype=np.uint64)[:, None]
    for port in trial.program.registers:
        given.registers[port.name] = pack(matrix[:, starts[port.name] : starts[port.name] + port.width])

    def failure(kind: str, lane: int, qubit: str | None, block: str | None) -> Failure:
        words = {register.name: given.registers[register.name][lane] for register in trial.program.registers}
        return Failure(
            kind, {name: int.from_bytes(w.tobytes(), "little") for name, w in words.items()}, qubit, block
        )

    try:
        wanted = run_program(trial.program, given)
        got = (
            run_circuit(candidate, given) if isinstance(candidate, Circuit) else run_program(candidate, given)
        )
    except DirtyQubit as dirty:
        return failure("dirty", dirty.input, dirty.qubit, dirty.block)
    lane = _first_difference(trial.program, wanted, got)
    if lane is None:
        return None
    for register in trial.program.registers:
        ours, theirs = (_chances(values, register, lane) for values in (wanted, got))
        for bit in np.flatnonzero(abs(ours - theirs) > 1e-9).tolist():
            return failure("function", lane, *_qubit_and_writer(candidate, register.name, bit))
    return failure("phase", lane, None, _last_phase(candidate))


def _qubit_and_writer(candidate: Program | Circuit, name: str, place: int) -> tuple[str, str | None]:
    """Bit `place` of the register `name` as a message names it, and the last block of `candidate` that writes it."""
    if isinstance(candidate, Program):
        writers = [
            block
            for block in blocks_of(candidate.body)
            if any(bits.name == name and bits.start <= place < bits.stop for bits in block.changes)
        ]
        return f"{name}[{place}]", str(writers[-1]) if writers else None
    if name == WORK:
        qubit = place
    elif name in candidate.registers:
        qubit = candidate.registers[name][place]
    else:  # a work register of the program, which the circuit knows only by numbers
        return f"{name}[{place}]", None
    return describe_qubit(candidate, qubit), last_writer(candidate, qubit)


def _first_difference(program: Program, wanted: Values, got: Values) -> int | None:
    """The first input whose final states differ, or None.

    If both list the same basis states in the same order, their amplitudes are compared directly. Otherwise one state is
    subtracted from the other, and any term that is left shows a difference.
    """
    ports = [register.bits for register in program.registers]
    rows = [np.hstack([values.registers[INPUT], *map(values.words, ports)]) for values in (wanted, got)]
    if rows[0].shape == rows[1].shape and (rows[0] == rows[1]).all():
        left = rows[0][abs(wanted.amplitudes - got.amplitudes) > 1e-7]
    else:
        left, amplitudes = add_up(np.vstack(rows), np.concatenate([wanted.amplitudes, -got.amplitudes]))
        left = left[abs(amplitudes) > 1e-7]
    return int(left[:, 0].min()) if len(left) else None


def _chances(values: Values, register: Register, lane: int) -> Reals:
    """The chance that each bit of `register` reads 1, on one input."""
    terms = input_of(values) == lane
    bits = unpack(values.words(register.bits)[terms], register.width)
    chances: Reals = abs(values.amplitudes[terms]) ** 2 @ bits
    return chances


def _last_phase(candidate: Program | Circuit) -> str | None:
    """The block to suspect of a wrong phase: the last that only turns phases, or that wrote a phase gate."""
    if isinstance(candidate, Program):
        return next((str(block) for block in [*blocks_of(candidate.body)][::-1] if not block.changes), None)
    for gates in [*stored_runs(candidate.body)][::-1]:
        for origin in gates.origins[(gates.ops >= Op.Z) & (gates.ops <= Op.P)][-1:]:
            return candidate.origins[int(origin)]
    return None
