"""Check a circuit, or a rewritten program, against the meaning of a program's blocks.

The `candidate` is the one under test. It passes if it has the program's function and phase on every basis state of the
inputs and outputs, and leaves every work qubit clean. By linearity it is then right on every superposition too.

`verify` takes the first of these steps that settles the matter:

1. Refuse rows that are no gates and registers that differ, and fail a candidate that measures other qubits.
2. Run every input, if that is quick.
3. Run samples, which find most faults soonest. With Hadamards each is slow, so they wait until step 6.
4. Try a proof on formulas.
5. Run every input after all, if that can be afforded.
6. Run the input that the prover suspects, if there is one. Without a failure, the verdict is only sampled.

`_Workload` estimates what is quick or affordable, from the limits below.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

from qfmc.cluster import Mapper, serially
from qfmc.errors import InputError, LimitError
from qfmc.ir import Block, Circuit, Gate, Op, Program, limits
from qfmc.ir.circuit import stored_runs
from qfmc.ir.lifting import is_gate_list
from qfmc.ir.statements import applied_blocks, blocks_of
from qfmc.ir.well_formed import require_well_formed
from qfmc.proofs.prover import prove
from qfmc.sim.states import MOST_TERMS
from qfmc.synthesis.plan import Plan
from qfmc.synthesis.program import alone, lower, simplest
from qfmc.verification.trials import Trial, failure_of_attempt, first_failure, free_bits, suggested_edges
from qfmc.verification.verdict import Failure, Verdict, input_text

PROOF_SECONDS = 30.0
"""Most proofs take under a second, and few that are not done by now are done in ten times as long."""
SAMPLES = 4096
"""How many inputs are tried when there are too many to try them all."""
_EXHAUSTIVE_BITS = 24
"""Past 16 million inputs, even a tiny circuit takes more than a few seconds."""
_WORK = 1 << 42
"""Inputs times gates that an exhaustive run may take. A machine word does 64 inputs at once."""
_BRANCHING_WORK = 1 << 30
"""The bytes that the Hadamards of a run may sort in all. Each sorts every term of every input's state."""
_STATEMENT_WORK = 1 << 22
"""Inputs times statements that take about a second. Past it, a program of plain gates is proved if it can be."""
_STATE_BITS = 1 << 33
"""One input's state may take a gigabyte."""
_TILE_CELLS = 1 << 28
"""The bits of all the inputs that run together: 32 MB packed, and eight times that on the way."""


def verify(
    program: Program,
    candidate: Program | Circuit,
    *,
    samples: int = SAMPLES,
    seed: int = 0,
    mapper: Mapper = serially,
    proof_seconds: float = PROOF_SECONDS,
    progress: Callable[[str], None] | None = None,
) -> Verdict:
    """Run both on every basis state of the inputs and outputs if that is affordable, and else prove them equal.

    A proof may take `proof_seconds`, and tells `progress` how far it is. Without one, the verdict rests on `samples`.
    """
    if samples < 1:
        raise InputError(f"the number of samples must be at least 1, not {samples}")
    if not proof_seconds >= 0:
        raise InputError(f"--proof-seconds must be 0 or more, not {proof_seconds}")
    if isinstance(candidate, Circuit):
        require_well_formed(candidate)
    _require_same_ports(program, candidate)
    bits, workload = int(free_bits(program).sum()), _Workload.of(program, candidate)
    if failure := _other_measurement(program, candidate):
        return Verdict(False, 0, bits, failure)

    quick = _STATEMENT_WORK // max(1, len(program.body)) if is_gate_list(program) else _WORK

    def run(trial: Trial, inputs: int) -> Failure | None:
        size = workload.terms * workload.width
        limits.require_within("the size of one state in bits", size, _STATE_BITS, "verify the oracle alone")
        tiles = [
            range(start, min(start + workload.tile, inputs)) for start in range(0, inputs, workload.tile)
        ]
        return next(filter(None, mapper(first_failure, trial, tiles)), None)

    def sampled() -> Verdict:
        inputs = max(min(4, samples), min(samples, workload.affordable, quick))
        edges = suggested_edges(program, candidate, inputs)
        return Verdict(False, inputs, bits, run(Trial(program, candidate, False, seed, edges), inputs))

    def exhaustive() -> Verdict:
        failure = run(Trial(program, candidate, True), 1 << bits)
        return Verdict(True, 1 << bits, bits, failure, proved=failure is None)

    can_run_all = (
        bits <= _EXHAUSTIVE_BITS and 1 << bits <= max(workload.affordable, 4) and workload.terms <= MOST_TERMS
    )
    if can_run_all and 1 << bits <= quick:
        return exhaustive()
    # Samples find most faults sooner than a proof does, unless Hadamards make each of them slow.
    verdict = Verdict(False, 0, bits) if workload.hadamards else sampled()
    if not verdict:
        return verdict
    attempt = prove(program, candidate, proof_seconds, progress)
    if attempt.obstacle is None:
        return replace(verdict, proved=True)
    if can_run_all:
        return exhaustive()
    is_cheap, can_run = workload.affordable > 0, workload.terms * workload.width <= _STATE_BITS
    try:
        failure = failure_of_attempt(Trial(program, candidate), attempt, is_cheap, can_run)
        verdict = replace(verdict, failure=failure)
        verdict = sampled() if verdict and workload.hadamards else verdict
    except LimitError as error:
        doubt = (
            "" if attempt.suspect is None else f" (the two may differ on input {input_text(attempt.suspect)})"
        )
        raise LimitError(
            f"there is no proof, as {attempt.obstacle}{doubt}, and no sample can be run: {error}"
        ) from None
    return replace(verdict, obstacle=attempt.obstacle) if verdict else verdict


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


def _require_same_ports(program: Program, candidate: Program | Circuit) -> None:
    """Raise `InputError` unless the two have input and output registers of the same names and widths."""
    ports = {register.name: register.width for register in program.registers}
    if isinstance(candidate, Circuit):
        theirs = {name: len(qubits) for name, qubits in candidate.registers.items()}
    else:
        theirs = {register.name: register.width for register in candidate.registers}
    if theirs != ports:
        raise InputError(f"the two have different inputs and outputs: {ports} and {theirs}")


def _other_measurement(program: Program, candidate: Program | Circuit) -> Failure | None:
    """The first classical bit that does not read the same qubit in both."""

    def read(code: Program | Circuit) -> list[str]:
        if isinstance(code, Program):
            return [f"{bit.name}[{bit.start}]" for bits in code.measured for bit in bits]
        ports = code.registers.items() if code.measured else ()
        names = {qubit: f"{name}[{place}]" for name, qubits in ports for place, qubit in enumerate(qubits)}
        return [names.get(qubit, f"work qubit {qubit}") for qubit in code.measured]

    for bit, (wanted, got) in enumerate(zip_longest(read(program), read(candidate), fillvalue="nothing")):
        if wanted != got:
            return Failure("measurement", {}, f"bit {bit} should read {wanted} and reads {got}", None)
    return None


class _Workload(NamedTuple):
    """About how much work it is to run one input."""

    length: int
    """The gates that are applied; a block counts as 64."""
    width: int
    """The bits of one basis state."""
    terms: int
    """The basis states that one input spreads over: 2 to the number of qubits in superposition at once."""
    hadamards: int

    @staticmethod
    def of(program: Program, candidate: Program | Circuit) -> "_Workload":
        """The workload of running both, going by the one that spreads further."""
        spread, hadamards = _spread_of_blocks(program)
        if isinstance(candidate, Circuit):
            length, width = candidate.length, candidate.width
            theirs, more = _spread_of_gates(candidate)
        else:
            length, width = 64 * applied_blocks(candidate.body), 0
            theirs, more = _spread_of_blocks(candidate)
        width += sum(port.width for port in program.registers)
        width += sum(map(len, {bits for block in blocks_of(program.body) for bits in block.targets}))
        return _Workload(length, width, 1 << min(max(spread, theirs), 62), max(hadamards, more))

    @property
    def affordable(self) -> int:
        """How many inputs can be run within `_WORK` and, if there are Hadamards, within `_BRANCHING_WORK`."""
        inputs = _WORK // max(1, self.length * self.terms)
        # A Hadamard regroups every term of every input, which costs far more than a classical gate.
        if self.hadamards:
            row = 64 + min(self.width, self.length) // 8
            inputs = min(inputs, _BRANCHING_WORK // (self.hadamards * self.terms * row))
        return inputs

    @property
    def tile(self) -> int:
        """How many inputs run together."""
        return max(1, min(1 << 16, _TILE_CELLS // self.width) // self.terms)


def _spread_of_blocks(program: Program) -> tuple[int, int]:
    """About how many qubits are in superposition at once, and how many Hadamards are applied."""
    steps = (step for block in blocks_of(program.body) if not block.is_classical for step in simplest(block))
    turned = [bit for step in steps if isinstance(step, Gate) and step.op == Op.H for bit in step.targets[0]]
    # A Toffoli in Clifford+T opens a Hadamard and closes it again; lifted text has one on every work qubit.
    ports = len({bit for bit in turned if bit.register.role != "work"})
    written = sum(1 for _ in blocks_of(program.body))
    repeats = max(1, applied_blocks(program.body) // max(1, written))
    return max(ports, _most_open(turned) - 1), len(turned) * repeats


def _spread_of_gates(circuit: Circuit) -> tuple[int, int]:
    """As `_spread_of_blocks`, for a circuit. Its Hadamards are taken to come in pairs, as a Toffoli's do."""
    stored = list(stored_runs(circuit.body))
    turned = [qubit for gates in stored for qubit in gates.qubits[gates.ops == Op.H, 2].tolist()]
    return max(0, _most_open(turned) - 1), len(turned) * circuit.length // max(1, sum(map(len, stored)))


def _most_open(turned: Iterable[Hashable]) -> int:
    """The most qubits that have had an odd number of Hadamards at one time."""
    opened: set[Hashable] = set()
    most = 0
    for qubit in turned:
        opened ^= {qubit}
        most = max(most, len(opened))
    return most
