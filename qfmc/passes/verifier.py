"""Check a circuit, or a rewritten program, against the meaning of a program's blocks."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from qfmc.arrays import Reals
from qfmc.cluster import Mapper, serially
from qfmc.errors import InputError, VerificationError
from qfmc.ir import Block, Circuit, Gate, Op, Program, Register, limits
from qfmc.ir.circuit import stored_runs
from qfmc.ir.statements import applied_blocks, blocks_of
from qfmc.ir.synthesis.plan import Plan
from qfmc.ir.table import binary, pack, unpack
from qfmc.ir.values import Values
from qfmc.passes.lowering.program import alone, lower, simplest
from qfmc.sim.blocks import run_program
from qfmc.sim.gates import describe_qubit, last_writer, run_circuit
from qfmc.sim.states import INPUT, DirtyQubit, add_up, input_of

SAMPLES = 4096
"""How many inputs are tried when there are too many to try them all."""
_EXHAUSTIVE_BITS = 24
"""Past 16 million inputs, even a tiny circuit takes more than a few seconds."""
_WORK = 1 << 42
"""Inputs times gates that an exhaustive run may take, of which a machine word does 64 at once."""
_BRANCHING_WORK = 1 << 30
"""The same for Hadamards, each of which sorts every term, in bytes."""
_STATE_BITS = 1 << 33
"""One input's state may take a gigabyte."""
_TILE_CELLS = 1 << 28
"""The bits of all the inputs that run together: 32 MB packed, and eight times that on the way."""


@dataclass(frozen=True)
class Failure:
    """One input on which the check fails."""

    kind: str
    """`function`, `phase`, or `dirty` for a work qubit that is not |0> when it is released."""
    input: dict[str, int]
    qubit: str | None
    block: str | None
    after_pass: str | None = None

    def __str__(self) -> str:
        problem = {
            "function": f"{self.qubit or 'the state'} has the wrong value",
            "phase": "the phase is wrong",
            "dirty": f"{self.qubit} is not |0> when it is released",
        }[self.kind]
        given = ", ".join(
            f"{name}={value if value < 1 << 64 else hex(value)}" for name, value in self.input.items()
        )
        blame = [f"block `{self.block}`"] * bool(self.block) + [f"pass {self.after_pass}"] * bool(
            self.after_pass
        )
        return f"on input {given}, {problem}" + (f" (at fault: {', '.join(blame)})" if blame else "")


@dataclass(frozen=True)
class Verdict:
    """True if the function, the phase and every work qubit were right on each input that was tried."""

    exhaustive: bool
    inputs: int
    input_bits: int
    failure: Failure | None = None

    def __bool__(self) -> bool:
        return self.failure is None

    def after(self, name: str) -> "Verdict":
        """The same verdict, with the pass called `name` blamed for a failure."""
        return self if self.failure is None else replace(self, failure=replace(self.failure, after_pass=name))

    def require(self) -> "Verdict":
        """Raise `VerificationError` unless the check passed."""
        if self.failure is not None:
            raise VerificationError(str(self))
        return self

    def as_dict(self) -> dict[str, Any]:
        """As JSON values."""
        return {"passed": bool(self), **asdict(self)}

    def __str__(self) -> str:
        if self.failure is not None:
            return f"verification failed: {self.failure}"
        how = f"exhaustive: all {self.inputs:,} inputs"
        how = how if self.exhaustive else f"sampled: {self.inputs:,} of 2^{self.input_bits} inputs"
        return f"verified function, phase and clean work qubits ({how})"


@dataclass(frozen=True)
class _Job:
    program: Program
    candidate: Program | Circuit
    exhaustive: bool
    seed: int


def verify(
    program: Program,
    candidate: Program | Circuit,
    *,
    samples: int = SAMPLES,
    seed: int = 0,
    mapper: Mapper = serially,
) -> Verdict:
    """Run both on basis states of the inputs and outputs: on all if that is affordable, else on `samples`."""
    ports = {register.name: register.width for register in program.registers}
    if isinstance(candidate, Circuit):
        theirs = {name: len(qubits) for name, qubits in candidate.registers.items()}
        length, width = candidate.length, candidate.width
    else:
        theirs = {register.name: register.width for register in candidate.registers}
        length, width = 64 * applied_blocks(candidate.body), 0
    if theirs != ports:
        raise InputError(f"the two have different inputs and outputs: {ports} and {theirs}")
    if samples < 1:
        raise InputError(f"the number of samples must be at least 1, not {samples}")
    bits = sum(ports.values())
    width += sum(len(operand) for block in blocks_of(program.body) for operand in block.targets) + bits
    terms, hadamards = _branching(program, candidate)
    limits.require_within(
        "the size of one state in bits", terms * width, _STATE_BITS, "verify the oracle alone"
    )
    affordable = _WORK // max(1, length * terms)
    if hadamards:  # each one regroups every term of every input, which costs far more than a classical gate
        affordable = min(affordable, _BRANCHING_WORK // (hadamards * terms * (64 + min(width, length) // 8)))
    exhaustive = bits <= _EXHAUSTIVE_BITS and 1 << bits <= max(affordable, 4)
    inputs = 1 << bits if exhaustive else max(min(4, samples), min(samples, affordable))
    tile = max(1, min(1 << 16, _TILE_CELLS // width) // terms)
    tiles = [range(start, min(start + tile, inputs)) for start in range(0, inputs, tile)]
    failures = mapper(_check, _Job(program, candidate, exhaustive, seed), tiles)
    return Verdict(exhaustive, inputs, bits, next(filter(None, failures), None))


def verify_lowering(program: Program, plans: Mapping[Block, Plan], circuit: Circuit) -> Verdict:
    """As `verify`, but on a failure lower each block alone, to name the one whose lowering is wrong."""
    verdict = verify(program, circuit)
    written = [
        (whole, step) for whole in blocks_of(program.body) for step in simplest(whole) if step in plans
    ]
    for whole, block in written if verdict.failure is not None else ():
        if verdict.failure and not verify(alone(block), lower(alone(block), plans[block])):
            return replace(verdict, failure=replace(verdict.failure, block=str(whole)))
    return verdict


def _branching(program: Program, candidate: Program | Circuit) -> tuple[int, int]:
    """About how many basis states one input spreads over, and how many Hadamards `candidate` applies."""

    def spreads(block: Block) -> bool:
        return isinstance(block, Gate) and block.op == Op.H

    steps = (step for block in blocks_of(program.body) if not block.is_classical for step in simplest(block))
    spread = {bit for block in filter(spreads, steps) for bit in block.targets[0]}
    hadamards = len(spread) * applied_blocks(program.body)
    if isinstance(candidate, Circuit):
        stored = [(len(gates), int((gates.ops == Op.H).sum())) for gates in stored_runs(candidate.body)]
        hadamards = sum(h for _, h in stored) * candidate.length // max(1, sum(n for n, _ in stored))
    # A Toffoli in Clifford+T opens a Hadamard and closes it again; lifted text has one on every work qubit.
    spread = {bit for bit in spread if bit.register.role != "work"}
    return 1 << min(len(spread), 62), hadamards


def _inputs(job: _Job, tile: range) -> Values:
    bits = sum(register.width for register in job.program.registers)
    numbers = np.arange(tile.start, tile.stop)
    if job.exhaustive:
        matrix = binary(numbers, bits)
    else:  # vary the share of ones: even odds never reach the far ends of a count
        random = np.random.default_rng([job.seed, tile.start])
        share = np.where(numbers % 2, 0.5, random.random(len(tile)))
        share[numbers < 2] = numbers[numbers < 2]
        matrix = (random.integers(0, 255, (len(tile), bits), np.uint8) < 255 * share[:, None]).view(np.uint8)
    values, start = Values(len(tile)), 0
    values.registers[INPUT] = np.arange(len(tile), dtype=np.uint64)[:, None]
    for register in job.program.registers:
        values.registers[register.name] = pack(matrix[:, start : start + register.width])
        start += register.width
    return values


def _check(job: _Job, tile: range) -> Failure | None:
    given, candidate = _inputs(job, tile), job.candidate

    def failure(kind: str, lane: int, qubit: str | None, block: str | None) -> Failure:
        words = {register.name: given.registers[register.name][lane] for register in job.program.registers}
        return Failure(
            kind, {name: int.from_bytes(w.tobytes(), "little") for name, w in words.items()}, qubit, block
        )

    try:
        wanted = run_program(job.program, given)
        got = (
            run_circuit(candidate, given) if isinstance(candidate, Circuit) else run_program(candidate, given)
        )
    except DirtyQubit as dirty:
        return failure("dirty", dirty.input, dirty.qubit, dirty.block)
    lane = _first_difference(job.program, wanted, got)
    if lane is None:
        return None
    for register in job.program.registers:
        ours, theirs = (_odds(values, register, lane) for values in (wanted, got))
        for bit in np.flatnonzero(abs(ours - theirs) > 1e-9).tolist():
            if isinstance(candidate, Circuit):
                qubit = candidate.registers[register.name][bit]
                return failure(
                    "function", lane, describe_qubit(candidate, qubit), last_writer(candidate, qubit)
                )
            writers = [
                b for b in blocks_of(candidate.body) if any(map(register.bits[bit].overlaps, b.changes))
            ]
            return failure("function", lane, f"{register.name}[{bit}]", str(writers[-1]) if writers else None)
    return failure("phase", lane, None, _last_phase(candidate))


def _first_difference(program: Program, wanted: Values, got: Values) -> int | None:
    """The first input whose output states differ."""
    ports = [register.bits for register in program.registers]
    rows = [np.hstack([values.registers[INPUT], *map(values.words, ports)]) for values in (wanted, got)]
    if rows[0].shape == rows[1].shape and (rows[0] == rows[1]).all():
        left = rows[0][abs(wanted.amplitudes - got.amplitudes) > 1e-7]
    else:
        left, amplitudes = add_up(np.vstack(rows), np.concatenate([wanted.amplitudes, -got.amplitudes]))
        left = left[abs(amplitudes) > 1e-7]
    return int(left[:, 0].min()) if len(left) else None


def _odds(values: Values, register: Register, lane: int) -> Reals:
    """The chance that each bit of `register` reads 1, on one input."""
    terms = input_of(values) == lane
    odds: Reals = abs(values.amplitudes[terms]) ** 2 @ unpack(
        values.words(register.bits)[terms], register.width
    )
    return odds


def _last_phase(candidate: Program | Circuit) -> str | None:
    if isinstance(candidate, Program):
        return next((str(block) for block in [*blocks_of(candidate.body)][::-1] if not block.changes), None)
    for gates in [*stored_runs(candidate.body)][::-1]:
        for origin in gates.origins[(gates.ops >= Op.Z) & (gates.ops <= Op.P)][-1:]:
            return candidate.origins[int(origin)]
    return None
