"""Check a circuit, or a rewritten program, against the meaning of a program's blocks.

The `candidate` is the one under test. It passes if it has the program's function and phase on every basis state of the
inputs and outputs, and leaves every work qubit clean. By linearity it is then right on every superposition too.
A phase that is the same on all inputs is global: it is reported, and is no failure.

`verify` takes the first of these steps that settles the matter:

1. Refuse rows that are no gates and registers that differ, and fail a candidate that measures other qubits.
2. Run every input, if that is quick.
3. Run samples, which find most faults soonest. With Hadamards each is slow, so they wait until step 6.
4. Try a proof.
5. Run every input after all, if that can be afforded: one by one, or all in one superposition.
6. Run the input that the prover suspects, if there is one. Without a failure, the verdict is only sampled.

`Workload` estimates what is quick or affordable.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import zip_longest

from qfmc.cluster import Mapper, serially
from qfmc.errors import InputError, LimitError
from qfmc.ir import Block, Circuit, Program
from qfmc.ir.lifting import is_gate_list
from qfmc.ir.statements import blocks_of
from qfmc.ir.well_formed import require_well_formed
from qfmc.proofs.prover import prove
from qfmc.sim.states import ROUNDING
from qfmc.synthesis.plan import Plan
from qfmc.synthesis.program import alone, lower, simplest
from qfmc.verification.trials import (
    Finding,
    Trial,
    failure_of_attempt,
    free_bits,
    run_superposed,
    run_tile,
    suggested_edges,
)
from qfmc.verification.verdict import Failure, Verdict, input_text
from qfmc.verification.workload import WORK, Workload

PROOF_SECONDS = 30.0
"""Most proofs take under a second, and few that are not done by now are done in ten times as long."""
SAMPLES = 4096
"""How many inputs are tried when there are too many to try them all."""
_STATEMENT_WORK = 1 << 22
"""Inputs times statements that take about a second. Past it, a program of plain gates is proved if it can be."""
_SECONDS_BEFORE_RUNNING = 2.0
"""The time for a proof where one run on a superposition, which takes about as long, would settle the matter."""


def verify(
    program: Program,
    candidate: Program | Circuit,
    *,
    samples: int = SAMPLES,
    seed: int = 0,
    mapper: Mapper = serially,
    proof_seconds: float = PROOF_SECONDS,
    progress: Callable[[str], None] | None = None,
    exact_phase: bool = False,
) -> Verdict:
    """Run both on every basis state of the inputs and outputs if that is affordable, and else prove them equal.

    A proof may take `proof_seconds`, and tells `progress` how far it is. Without one, the verdict rests on `samples`.
    With `exact_phase`, a global phase is a failure.
    """
    if samples < 1:
        raise InputError(f"the number of samples must be at least 1, not {samples}")
    if not proof_seconds >= 0:
        raise InputError(f"--proof-seconds must be 0 or more, not {proof_seconds}")
    if isinstance(candidate, Circuit):
        require_well_formed(candidate)
    _require_same_ports(program, candidate)
    bits, workload = int(free_bits(program).sum()), Workload.of(program, candidate)
    garbage = len({bit for each in program.garbage for bit in each})
    blank = Verdict(False, 0, bits, garbage=garbage)
    trial = Trial(program, candidate, exact_phase=exact_phase)
    if failure := _other_measurement(program, candidate):
        return replace(blank, failure=failure)

    quick = _STATEMENT_WORK // max(1, len(program.body)) if is_gate_list(program) else WORK

    def run(trial: Trial, inputs: int) -> Finding:
        workload.require_runnable()
        tiles = [
            range(start, min(start + workload.tile, inputs)) for start in range(0, inputs, workload.tile)
        ]
        for finding in mapper(run_tile, trial, tiles):
            if finding.failure is not None:
                break
        return finding

    def sampled() -> Verdict:
        inputs = max(min(4, samples), min(samples, workload.affordable, quick))
        edges = suggested_edges(program, candidate, inputs)
        failure, phase = run(replace(trial, seed=seed, edges=edges), inputs)
        return replace(blank, inputs=inputs, failure=failure, global_phase=phase)

    def exhaustive() -> Verdict:
        every = replace(trial, exhaustive=True, seed=seed)
        failure, phase = run(every, 1 << bits) if can_run_each else run_superposed(every, 1 << bits)
        verdict = replace(blank, exhaustive=True, inputs=1 << bits, global_phase=phase)
        return replace(verdict, failure=failure, proved=failure is None)

    can_run_each = workload.can_run_each(bits)
    if can_run_each and 1 << bits <= quick:
        return exhaustive()
    # Samples find most faults sooner than a proof does, unless Hadamards make each of them slow.
    verdict = blank if workload.branchings else sampled()
    if not verdict:
        return verdict
    can_superpose = not garbage and workload.can_superpose(bits)
    seconds = min(proof_seconds, _SECONDS_BEFORE_RUNNING) if can_superpose else proof_seconds
    attempt = prove(program, candidate, seconds, progress, exact_phase)
    if attempt.obstacle is None:
        phase = attempt.global_phase if abs(attempt.global_phase) > ROUNDING and not garbage else 0.0
        return replace(verdict, proved=True, global_phase=phase)
    if can_run_each or can_superpose:
        return exhaustive()
    try:
        failure = failure_of_attempt(trial, attempt, workload.affordable > 0, workload.is_runnable)
        verdict = replace(verdict, failure=failure)
        verdict = sampled() if verdict and workload.branchings else verdict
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
    verdict = verify(program, circuit, exact_phase=True)
    written = [
        (whole, step) for whole in blocks_of(program.body) for step in simplest(whole) if step in plans
    ]
    for whole, block in written if verdict.failure is not None else ():
        if verdict.failure and not verify(alone(block), lower(alone(block), plans[block]), exact_phase=True):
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

    ours, theirs = read(program), read(candidate)
    remark = None
    if ours == theirs[::-1]:
        remark = "they are in the opposite order, as Braket has them; --ignore-measurements compares the gates alone"
    elif isinstance(candidate, Program) and not (ours and theirs):
        remark = "--ignore-measurements compares the gates alone"
    for bit, (wanted, got) in enumerate(zip_longest(ours, theirs, fillvalue="nothing")):
        if wanted != got:
            problem = f"bit {bit} should read {wanted} and reads {got}"
            return Failure("measurement", {}, problem, None, remark=remark)
    return None
