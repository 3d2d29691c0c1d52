"""Run a program and what is checked against it on the same inputs, and find the first on which they differ.

The `candidate` is the circuit, or the rewritten program, under test. An *input* is one basis state of the input and
output registers, with every work qubit at |0>. Inputs have numbers: in an exhaustive trial the number spells the bits,
and in a sampled one it picks a seeded random state or an edge case. A *tile* is a range of those numbers that are run
together, each in a *lane* of the simulator's arrays.

The two agree on an input if they give the same amplitudes and release only clean work qubits. Phases count, once the
one by which they differ on the input of all zeros has been taken out as global.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice, zip_longest
from typing import NamedTuple

import numpy as np

from qfmc.arrays import Amplitudes, BitMatrix, Mask, Numbers, Reals
from qfmc.errors import LimitError
from qfmc.ir import Bits, Circuit, Op, Program
from qfmc.ir.block import Edge
from qfmc.ir.circuit import stored_runs
from qfmc.ir.statements import blocks_of
from qfmc.ir.table import binary, pack
from qfmc.ir.values import Values
from qfmc.proofs.prover import Attempt
from qfmc.proofs.running import WORK
from qfmc.sim.blocks import run_program
from qfmc.sim.gates import describe_qubit, last_writer, run_circuit
from qfmc.sim.states import INPUT, DirtyQubit
from qfmc.verification.differences import first_difference, first_other_chance, phase_of_first
from qfmc.verification.verdict import Failure

_FIRST_EDGE = 2
"""Samples 0 and 1 are all zeros and all ones. After them, every other one is an edge case while those last."""
_PRINTED_ANGLES = 1e-4
"""Amplitudes that differ by less may come from the same circuit, printed with six digits to an angle."""


@dataclass(frozen=True)
class Trial:
    """What the runs of one verification share. Inputs are numbered, so that any worker can make any of them."""

    program: Program
    candidate: Program | Circuit
    exhaustive: bool = False
    seed: int = 0
    edges: Sequence[Edge] = ()
    exact_phase: bool = False
    """Whether a global phase is a failure too."""


class Finding(NamedTuple):
    """What a run found: the first failure, or else the global phase by which the candidate is ahead."""

    failure: Failure | None
    global_phase: float = 0.0


def free_bits(program: Program) -> Mask:
    """For each bit of the inputs and outputs, whether it may start as 1."""
    free, starts = np.ones(sum(port.width for port in program.registers), bool), _starts(program)
    for bits in program.given_clean:
        free[starts[bits.name] :][bits.index] = False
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


def run_tile(trial: Trial, tile: range) -> Finding:
    """Run the inputs numbered `tile`, each by itself."""
    if trial.exhaustive:
        return _compared(trial, _spelled(trial.program, tile))
    free, numbers = free_bits(trial.program), np.arange(tile.start, tile.stop)
    # Vary the share of ones: even odds never reach the far ends of a count.
    random = np.random.default_rng([trial.seed, tile.start])
    share = np.where(numbers % 4 > 1, 0.5, random.random(len(tile)))
    share[numbers < _FIRST_EDGE] = numbers[numbers < _FIRST_EDGE]
    matrix = (random.integers(0, 255, (len(tile), len(free)), np.uint8) < 255 * share[:, None]).view(np.uint8)
    for number, edge in enumerate(trial.edges):
        if _FIRST_EDGE + 2 * number in tile:
            _place(trial.program, edge, matrix[_FIRST_EDGE + 2 * number - tile.start])
    return _compared(trial, matrix & free)


def run_superposed(trial: Trial, count: int) -> Finding:
    """Run all `count` inputs of an exhaustive trial as one state, in which each has a random phase.

    Where every input spreads over all n qubits, that takes 2^n terms in place of 4^n. The circuits are linear, so the
    final states differ if they do on any input, unless the random phases happen to cancel that to within rounding.
    The input at fault is then found by halving.
    """
    inputs = range(count)
    phases = np.exp(2j * np.pi * np.random.default_rng(trial.seed).random(count))

    def agreed_phase(some: range) -> float | None:
        matrix = _spelled(trial.program, some)
        with suppress(DirtyQubit):
            given = _states(
                trial.program, matrix, np.ones(len(some), np.int64), phases[some.start : some.stop]
            )
            wanted, got, phase = _both(trial, given)
            if first_difference(trial.program, wanted, got) is None:
                return phase
        return None

    if (phase := agreed_phase(inputs)) is not None:
        return Finding(None, phase)
    # Most faults show on most inputs, and the first of each half is far quicker to run than the half.
    while (found := run_tile(trial, inputs[:1])).failure is None and len(inputs) > 1:
        low, high = inputs[: len(inputs) // 2], inputs[len(inputs) // 2 :]
        inputs = low if agreed_phase(low) is None else high
    remark = "the difference is so slight that it shows only in a superposition of many inputs"
    return found if found.failure else Finding(Failure("function", {}, None, None, remark=remark))


def _spelled(program: Program, numbers: range) -> BitMatrix:
    """A row of all the input and output bits for each of the `numbers`, which spells those that may be 1."""
    free = free_bits(program)
    given = binary(np.arange(numbers.start, numbers.stop), int(free.sum()))
    if free.all():
        return given
    matrix = np.zeros((len(numbers), len(free)), np.uint8)
    matrix[:, free] = given
    return matrix


def failure_on(trial: Trial, given: Mapping[str, int]) -> Failure | None:
    """The failure on one input, if there is one."""
    matrix = np.zeros((1, len(free_bits(trial.program))), np.uint8)
    _place(trial.program, {port.bits: given[port.name] for port in trial.program.registers}, matrix[0])
    return _compared(trial, matrix).failure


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
        row[starts[bits.name] :][bits.index] = spelled


def _compared(trial: Trial, matrix: BitMatrix) -> Finding:
    """Run both on each row of `matrix`, and describe the first failure.

    A work qubit that is released with a 1 is `dirty`. Where the final states differ, the failure is one of `function`
    if some bit has another chance of reading 1, and else one of `phase`.
    """
    given = _states(trial.program, matrix, np.arange(1, len(matrix) + 1), np.ones(len(matrix)))

    def failure(
        kind: str, lane: int, qubit: str | None, block: str | None, remark: str | None = None
    ) -> Finding:
        words = {register.name: given.registers[register.name][lane] for register in trial.program.registers}
        values = {name: int.from_bytes(each.tobytes(), "little") for name, each in words.items()}
        return Finding(Failure(kind, values, qubit, block, remark=remark))

    try:
        wanted, got, phase = _both(trial, given)
    except DirtyQubit as dirty:
        return failure("dirty", dirty.input, dirty.qubit, dirty.block)
    difference = first_difference(trial.program, wanted, got)
    if difference is None:
        return Finding(None, phase)
    lane, size = difference
    remark = None
    if size < _PRINTED_ANGLES:
        remark = f"the amplitudes differ by only {size:.0e}, as they would if angles had been rounded"
    if (bit := first_other_chance(trial.program, wanted, got, lane)) is not None:
        return failure("function", lane, *_qubit_and_writer(trial.candidate, *bit), remark)
    if trial.program.measured and isinstance(trial.candidate, Program) and not remark:
        remark = "a transpiler drops the phases before a measurement, so transpile without the measurements"
    if phase and not remark:
        remark = "that is beside the phase of the input of all zeros, which is taken as global"
    return failure("phase", lane, None, _last_phase(trial.candidate), remark)


def _states(program: Program, matrix: BitMatrix, inputs: Numbers, amplitudes: Reals | Amplitudes) -> Values:
    """A lane for each row of `matrix`, with the number of the input that it is part of, and its amplitude.

    Before them goes the input of all zeros, as number 0. It fixes the global phase, so that all tiles agree on it.
    """
    given, starts = Values(len(matrix) + 1), _starts(program)
    given.amplitudes[1:] = amplitudes
    given.registers[INPUT] = np.append(0, inputs).astype(np.uint64)[:, None]
    for port in program.registers:
        words = pack(matrix[:, starts[port.name] : starts[port.name] + port.width])
        given.registers[port.name] = np.vstack([np.zeros_like(words[:1]), words])
    return given


def _both(trial: Trial, given: Values) -> tuple[Values, Values, float]:
    """The program's final state, the candidate's, and the global phase that has been taken out of the second."""
    candidate, wanted = trial.candidate, run_program(trial.program, given)
    got = run_circuit(candidate, given) if isinstance(candidate, Circuit) else run_program(candidate, given)
    phase = 0.0 if trial.exact_phase or trial.program.garbage else phase_of_first(trial.program, wanted, got)
    if phase:
        got.amplitudes = got.amplitudes * np.exp(-1j * phase)
    return wanted, got, phase


def _qubit_and_writer(candidate: Program | Circuit, name: str, place: int) -> tuple[str, str | None]:
    """Bit `place` of the register `name` as a message names it, and the last block of `candidate` that writes it."""
    if isinstance(candidate, Program):
        writers = [
            block
            for block in blocks_of(candidate.body)
            if any(bits.name == name and place in bits.places for bits in block.changes)
        ]
        return f"{name}[{place}]", str(writers[-1]) if writers else None
    if name == WORK:
        qubit = place
    elif name in candidate.registers:
        qubit = candidate.registers[name][place]
    else:  # a work register of the program, which the circuit knows only by numbers
        return f"{name}[{place}]", None
    return describe_qubit(candidate, qubit), last_writer(candidate, qubit)


def _last_phase(candidate: Program | Circuit) -> str | None:
    """The block to suspect of a wrong phase: the last that only turns phases, or that wrote a phase gate."""
    if isinstance(candidate, Program):
        return next((str(block) for block in [*blocks_of(candidate.body)][::-1] if not block.changes), None)
    for gates in [*stored_runs(candidate.body)][::-1]:
        for origin in gates.origins[(gates.ops >= Op.Z) & (gates.ops <= Op.P)][-1:]:
            return candidate.origins[int(origin)]
    return None
