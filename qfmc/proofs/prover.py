"""State that a candidate is its program as formulas that must be false, and decide them."""

from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from itertools import count

from qfmc.ir import Circuit, Program
from qfmc.ir.logic import FALSE, Bit, Logic, NoFormula, Word
from qfmc.ir.statements import applied_blocks, blocks_of, inverse
from qfmc.proofs.adder_trees import GuidedLogic
from qfmc.proofs.clock import Clock, OutOfTime
from qfmc.proofs.cones import values_on
from qfmc.proofs.diagrams import Diagrams, Undecided, Witness
from qfmc.proofs.paths import Dependence, Key, PathSum
from qfmc.proofs.phases import add_angle, is_turned
from qfmc.proofs.running import Cut, Run
from qfmc.proofs.solver import Solver
from qfmc.proofs.sweeping import Sweep

MOST_STEPS = 1_000_000
"""The most gates, or blocks, that are followed one by one. More would pass the limit on nodes, and slowly."""
_FIRST_SAT_SECONDS = 0.01
"""The time of a few hundred conflicts: enough for two nodes that are built alike from parts that are merged already."""
_GROWTH = 4
"""Each round gives each method this many times as much, so that all rounds before it cost less than it does."""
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


def prove(
    program: Program,
    candidate: Program | Circuit,
    seconds: float,
    progress: Callable[[str], None] | None = None,
) -> Attempt:
    """Try to show that both give the same state and phase, and leave their work qubits clean, on every input."""
    length = candidate.length if isinstance(candidate, Circuit) else applied_blocks(candidate.body)
    if max(length, applied_blocks(program.body)) > MOST_STEPS:
        return Attempt(f"it has over {MOST_STEPS:,} gates")
    try:
        return _Proof(program, Clock(seconds, progress)).against(candidate)
    except NoFormula as error:
        return Attempt(str(error))
    except OutOfTime:
        return Attempt(f"the time limit of {seconds:g} s passed")


class _Proof:
    def __init__(self, program: Program, clock: Clock) -> None:
        self.program, self.clock, self.logic = program, clock, GuidedLogic(clock)
        self.dependence = Dependence(self.logic)
        zeros = {(bit.name, bit.start) for bits in program.given_clean for bit in bits}
        self.inputs = {
            port.name: [
                FALSE if (port.name, place) in zeros else self.logic.input() for place in range(port.width)
            ]
            for port in program.registers
        }

    def against(self, candidate: Program | Circuit) -> Attempt:
        """Equal terms make equal sums. The reverse does not hold, so several ways of lining them up are tried."""
        attempt = Attempt("the Hadamards of the two do not line up")
        for eager in (
            (True,) if all(block.is_classical for block in blocks_of(self.program.body)) else (False, True)
        ):
            got = self.start(eager).follow(candidate)
            self.logic.guide()
            wanted = self.start(eager).follow(self.program)
            if not (wanted.state.paths or got.settled().state.paths):
                return self.decided(wanted, got, "the formulas show a fault that no run confirms")
            ours, theirs = (sorted(run.state.paths, key=run.state.paths.__getitem__) for run in (wanted, got))
            if len(ours) == len(theirs):
                got.state.rename(dict(zip(theirs, ours, strict=True)))
                attempt = self.decided(wanted, got, str(attempt.obstacle))
                if attempt.obstacle is None or attempt.fault is not None:
                    return attempt
        undone = self.start().follow(candidate).follow(replace(self.program, body=inverse(self.program.body)))
        if undone.settled().state.paths:
            return attempt
        attempt = self.decided(replace(self.start(), claims=wanted.claims), undone, str(attempt.obstacle))
        return replace(attempt, fault=None)  # the inverse has moved any fault from the qubit that had it

    def start(self, eager: bool = True) -> Run:
        state = PathSum(self.dependence, eager)
        for port in self.program.registers:
            state.set(port.bits, self.inputs[port.name])
        return Run(state, self.clock)

    def decided(self, wanted: Run, got: Run, obstacle: str) -> Attempt:
        ports = [port.bits for port in self.program.registers]
        differences = map(self.logic.xor, wanted.state.word(*ports), got.state.word(*ports))
        every = [*differences, self.phases_differ(wanted, got), *wanted.claims, *got.claims]
        goals = [goal for goal in dict.fromkeys(every) if goal != FALSE]
        if not goals:
            return Attempt()
        with closing(Diagrams(self.clock)) as diagrams:
            witness = _decide(
                self.logic, goals, list(self.inputs.values()), wanted.cuts, diagrams, self.clock
            )
        if witness is None:
            return Attempt()
        ones = {
            name: [place for place, bit in enumerate(word) if bit >> 1 in witness]
            for name, word in self.inputs.items()
        }
        suspect = {name: sum(1 << place for place in places) for name, places in ones.items()}
        return Attempt(obstacle, suspect, self.fault_on(witness, wanted, got))

    def fault_on(self, witness: Witness, wanted: Run, got: Run) -> Fault | None:
        """The first fault on the input `witness` that is certain, or None.

        A formula that has no Hadamard's unknown has one value in every term of the state, so no terms can cancel it.
        Claims come first, because what follows a claim has relied on it.
        """
        keys = [(port.name, place) for port in self.program.registers for place in range(port.width)]
        pairs = [(wanted.state.held.get(key, FALSE), got.state.held.get(key, FALSE)) for key in keys]
        signs = [(bit, Fault("dirty", key)) for bit, key in (*wanted.claims.items(), *got.claims.items())]
        for key, pair in zip(keys, pairs, strict=True):
            if not any(map(self.dependence.of, pair)):
                signs.append((self.logic.xor(*pair), Fault("function", key)))
        if not (wanted.state.paths or got.state.paths):
            signs.append((self.phases_differ(wanted, got), Fault("phase")))
        signs = [(bit, fault) for bit, fault in signs if not self.dependence.of(bit)]
        values = values_on(self.logic, [bit for bit, _ in signs], witness)
        return next((fault for (_, fault), holds in zip(signs, values, strict=True) if holds), None)

    def phases_differ(self, wanted: Run, got: Run) -> Bit:
        angles = dict(wanted.state.angles)
        for bit, angle in got.state.angles.items():
            add_angle(angles, bit, -angle)
        return is_turned(self.logic, angles)


def _decide(
    logic: Logic, goals: list[Bit], words: list[Word], cuts: Sequence[Cut], diagrams: Diagrams, clock: Clock
) -> Witness | None:
    """An input on which a goal holds, or None. The methods take turns, with ever more room, until time is up."""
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
