"""State that a candidate is its program as formulas that must be false, and decide them."""

from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from itertools import compress, count
from random import Random

from qfmc.ir import Circuit, Gate, Op, Program
from qfmc.ir.logic import FALSE, INPUT, TRUE, Bit, Logic, NoFormula, Word
from qfmc.ir.statements import applied_blocks, blocks_of, inverse
from qfmc.proofs.adder_trees import GuidedLogic
from qfmc.proofs.clock import Clock, OutOfTime
from qfmc.proofs.cones import cone, values_on
from qfmc.proofs.diagrams import Diagrams, Undecided, Witness
from qfmc.proofs.lockstep import global_phase_between
from qfmc.proofs.paths import Dependence, Key, PathSum
from qfmc.proofs.phases import Angles, add_angle, in_radians, in_units, is_turned
from qfmc.proofs.rewriting import cancels
from qfmc.proofs.running import Cut, Run
from qfmc.proofs.solver import Solver
from qfmc.proofs.sweeping import Sweep
from qfmc.sim.states import ROUNDING

MOST_STEPS = 1_000_000
"""The most gates, or blocks, that are followed one by one. More would pass the limit on nodes, and slowly."""
_FIRST_SAT_SECONDS = 0.01
"""The time of a few hundred conflicts: enough for two nodes that are built alike from parts that are merged already."""
_GROWTH = 4
"""Each round gives each method this many times as much, so that all rounds before it cost less than it does."""
_GUESSES = 4
"""Random inputs that are tried first. Hadamards that were lined up the wrong way differ on nearly all."""
_SLICE_SECONDS = 0.1
"""The longest call of the SAT solver, during which neither the clock nor Ctrl-C is looked at."""


@dataclass(frozen=True)
class Fault:
    """What the formulas show to be wrong on one input, whatever the Hadamards' unknowns are."""

    kind: str
    """`dirty`, `function` or `phase`, as a verdict has them."""
    qubit: Key | None = None


@dataclass(frozen=True)
class Attempt:
    """What came of trying to prove: a proof, an input that may show a fault, or neither."""

    obstacle: str | None = None
    """Why there is no proof; None if there is one."""
    suspect: dict[str, int] | None = None
    """The value of each register. Where Hadamards are left open, the two may yet agree on it."""
    fault: Fault | None = None
    """What is wrong on `suspect`, if the formulas leave no doubt that something is."""
    global_phase: float = 0.0
    """With a proof, the phase by which the candidate is ahead of the program on every input."""


def prove(
    program: Program,
    candidate: Program | Circuit,
    seconds: float,
    progress: Callable[[str], None] | None = None,
    exact_phase: bool = False,
) -> Attempt:
    """Try to show that both give the same state and phase, and leave their work qubits clean, on every input.

    The phases may differ by one angle for all inputs, unless `exact_phase` is set.
    """
    length = candidate.length if isinstance(candidate, Circuit) else applied_blocks(candidate.body)
    if max(length, applied_blocks(program.body)) > MOST_STEPS:
        return Attempt(f"it has over {MOST_STEPS:,} gates")
    clock = Clock(seconds, progress)
    try:
        phase = global_phase_between(program, candidate, clock) if isinstance(candidate, Program) else None
        if phase is None:
            return _Proof(program, clock, exact_phase).against(candidate)
        if exact_phase and abs(phase) > ROUNDING and not program.garbage:
            return Attempt(
                "the global phase differs", {port.name: 0 for port in program.registers}, Fault("phase")
            )
        return Attempt(global_phase=phase)
    except NoFormula as error:
        return Attempt(str(error))
    except OutOfTime:
        return Attempt(f"the time limit of {seconds:g} s passed")


class _Proof:
    def __init__(self, program: Program, clock: Clock, exact_phase: bool) -> None:
        self.program, self.clock, self.logic = program, clock, GuidedLogic(clock)
        self.exact_phase = exact_phase
        self.dependence = Dependence(self.logic)
        zeros = {(bit.name, bit.start) for bits in program.given_clean for bit in bits}
        self.inputs = {
            port.name: [
                FALSE if (port.name, place) in zeros else self.logic.input() for place in range(port.width)
            ]
            for port in program.registers
        }
        self.ports: list[Key] = [
            (port.name, place) for port in program.registers for place in range(port.width)
        ]
        self.garbage = {(bit.name, bit.start) for bits in program.garbage for bit in bits}

    def against(self, candidate: Program | Circuit) -> Attempt:
        """Equal terms make equal sums. The reverse does not hold, so several ways of lining them up are tried."""
        attempt = Attempt("the Hadamards of the two do not line up")
        claims: dict[Bit, Key] = {}
        for eager, cuts in self.ways():
            got = self.start(eager, cuts).follow(candidate)
            self.logic.guide()
            wanted = self.start(eager, cuts).follow(self.program)
            if not _same_rotations(wanted.state, got.state):
                continue
            claims = wanted.claims
            if not (wanted.state.paths or got.settled().state.paths or wanted.state.rotations):
                return self.decided(wanted, got, "the formulas show a fault that no run confirms")
            ours, theirs = (sorted(run.state.paths, key=run.state.paths.__getitem__) for run in (wanted, got))
            if len(ours) == len(theirs):
                got.state.rename(dict(zip(theirs, ours, strict=True)))
                obstacle = "the regions between the rotations differ" if cuts else str(attempt.obstacle)
                attempt = self.decided(wanted, got, obstacle)
                if attempt.obstacle is None or attempt.fault is not None:
                    return attempt
        back = replace(self.program, body=inverse(self.program.body), global_phase=-self.program.global_phase)
        undone = self.start().follow(candidate).follow(back)
        if undone.settled().state.paths:
            return attempt
        untouched = replace(self.start(), claims=claims)
        attempt = self.decided(untouched, undone, str(attempt.obstacle), whole=True)
        return replace(attempt, fault=None)  # the inverse has moved any fault from the qubit that had it

    def ways(self) -> list[tuple[bool, dict[Key, Bit] | None]]:
        """Whether to sum over paths eagerly, and the cuts to make at rotations, in the order that they are tried."""
        blocks = [block for block in blocks_of(self.program.body) if not block.is_classical]
        if not blocks:
            return [(True, None)]
        spelled: list[tuple[bool, dict[Key, Bit] | None]] = [(False, None), (True, None)]
        rotates = any(isinstance(block, Gate) and block.op == Op.U for block in blocks)
        return [(False, {}), (True, {}), *spelled] if rotates else spelled

    def start(self, eager: bool = True, cuts: dict[Key, Bit] | None = None) -> Run:
        state = PathSum(self.dependence, eager, cuts)
        for port in self.program.registers:
            state.set(port.bits, self.inputs[port.name])
        return Run(state, self.clock)

    def decided(self, wanted: Run, got: Run, obstacle: str, whole: bool = False) -> Attempt:
        """Whether the two runs agree term by term.

        Garbage is left out only where each run ends in one basis state, and `whole` is not set. In a sum of terms,
        the garbage decides which of them interfere.
        """
        is_one_term = not (wanted.state.paths or got.state.paths or wanted.state.rotations)
        left_out = self.garbage if is_one_term and not whole else set()
        keys = [key for key in (*self.ports, *wanted.state.rotations) if key not in left_out]
        pairs = {key: (wanted.state.held.get(key, FALSE), got.state.held.get(key, FALSE)) for key in keys}
        angles = {} if left_out else _phase_difference(wanted, got)
        # Every formula with an angle is false where all inputs are 0, so TRUE has the phase of that input.
        global_phase = 0.0 if self.exact_phase else in_radians(angles.pop(TRUE, 0))
        if angles and self.cancel(angles, wanted.cuts):
            angles = {}
        differences = (self.logic.xor(*pair) for pair in pairs.values())
        every = [*differences, is_turned(self.logic, angles), *wanted.claims, *got.claims]
        goals = [goal for goal in dict.fromkeys(every) if goal != FALSE]
        if not goals:
            return Attempt(global_phase=global_phase)
        with closing(Diagrams(self.clock)) as diagrams:
            witness = _decide(
                self.logic, goals, list(self.inputs.values()), wanted.cuts, diagrams, self.clock
            )
        if witness is None:
            return Attempt(global_phase=global_phase)
        ones = {
            name: [place for place, bit in enumerate(word) if bit >> 1 in witness]
            for name, word in self.inputs.items()
        }
        suspect = {name: sum(1 << place for place in places) for name, places in ones.items()}
        if (
            wanted.state.rotations
        ):  # what follows a cut was taken as free, and may be out of any input's reach
            return Attempt(obstacle, suspect)
        fault = self.fault_on(witness, [*wanted.claims.items(), *got.claims.items()], pairs)
        if fault is None and is_one_term and abs(self.angle_on(witness, angles)) > ROUNDING:
            fault = Fault("phase")
        return Attempt(obstacle, suspect, fault)

    def cancel(self, angles: Angles, cuts: Sequence[Cut]) -> bool:
        """Whether algebra shows the `angles` to come to nothing: as they are, or once equal formulas are merged."""
        if cancels(self.logic, angles, self.clock):
            return True
        sweep, merged = Sweep(self.logic, list(angles), cuts, self.clock), Angles()
        with closing(Diagrams(self.clock)) as diagrams:
            sweep.run(_FIRST_SAT_SECONDS * _GROWTH, diagrams, 1)
        for bit, angle in angles.items():
            add_angle(merged, sweep.image(bit), angle)
        return cancels(sweep.logic, merged, self.clock)

    def fault_on(
        self, witness: Witness, claims: list[tuple[Bit, Key]], pairs: dict[Key, tuple[Bit, Bit]]
    ) -> Fault | None:
        """The first qubit that is certain to be wrong on the input `witness`, or None.

        A formula that has no Hadamard's unknown has one value in every term of the state, so no terms can cancel it.
        Claims come first, because what follows a claim has relied on it.
        """
        signs = [(bit, Fault("dirty", key)) for bit, key in claims]
        for key, pair in pairs.items():
            if key not in self.garbage and not any(map(self.dependence.of, pair)):
                signs.append((self.logic.xor(*pair), Fault("function", key)))
        signs = [(bit, fault) for bit, fault in signs if not self.dependence.of(bit)]
        values = values_on(self.logic, [bit for bit, _ in signs], witness)
        return next((fault for (_, fault), holds in zip(signs, values, strict=True) if holds), None)

    def angle_on(self, witness: Witness, angles: Angles) -> float:
        """The sum of the `angles` that count on the input `witness`."""
        return in_radians(sum(compress(angles.values(), values_on(self.logic, list(angles), witness))))


def _phase_difference(wanted: Run, got: Run) -> Angles:
    angles = dict(got.state.angles)
    for bit, angle in wanted.state.angles.items():
        add_angle(angles, bit, -angle)
    return angles


def _same_rotations(one: PathSum, other: PathSum) -> bool:
    """Whether both were cut at rotations by the same angles, in the same order on each qubit."""
    return one.rotations.keys() == other.rotations.keys() and all(
        not in_units(theta - other.rotations[cut]) for cut, theta in one.rotations.items()
    )


def _decide(
    logic: Logic, goals: list[Bit], words: list[Word], cuts: Sequence[Cut], diagrams: Diagrams, clock: Clock
) -> Witness | None:
    """An input on which a goal holds, or None. The methods take turns, with ever more room, until time is up."""
    random, inputs = Random(0), [node for node in cone(logic, goals) if logic.nodes[node][0] == INPUT]
    for _ in range(_GUESSES):
        witness: Witness | None = frozenset(node for node in inputs if random.getrandbits(1))
        if any(values_on(logic, goals, witness or ())):
            return witness
    sweeps: list[Sweep] = []
    for effort in (_GROWTH**turn for turn in count()):
        with suppress(Undecided):
            witness = diagrams.witness(logic, goals, words, effort)
            break
        sweep = Sweep(logic, goals, cuts, clock)
        sweep.run(min(_SLICE_SECONDS, _FIRST_SAT_SECONDS * effort), diagrams, effort)
        sweeps.append(sweep)
        logic, words = sweep.logic, sweep.words(words)
        cuts = [Cut(sweep.words(cut.operands), *sweep.words([cut.results])) for cut in cuts]
        goals = [goal for goal in dict.fromkeys(map(sweep.image, goals)) if goal != FALSE]
        with suppress(Undecided):
            witness = _by_solver(sweep.solver, logic.any_of(goals), effort, clock)
            break
    for sweep in reversed(sweeps):
        witness = None if witness is None else sweep.original(witness)
    return witness


def _by_solver(solver: Solver, goal: Bit, slices: int, clock: Clock) -> Witness | None:
    for _ in range(slices):
        clock.tick("SAT")
        with suppress(Undecided):
            return solver.witness(goal, _SLICE_SECONDS)
    raise Undecided
