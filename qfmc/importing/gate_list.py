"""What every reader writes to: gates on numbered qubits, which come out as blocks that qfmc holds.

Hadamards are held back for as long as the gates after them can do without. That is how H, CCZ, H becomes a Toffoli,
even where the Hadamards of several Toffolis have been merged or moved.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from math import isfinite, pi, remainder, tau

from qfmc.errors import InputError
from qfmc.importing import limits
from qfmc.importing.entries import Entry, in_clifford_t, is_multiple, phase_entries
from qfmc.importing.matrices import ROUNDING
from qfmc.importing.refusals import NOT_UNITARY, Unheld
from qfmc.importing.steps import NOT, Step
from qfmc.ir import Op
from qfmc.ir.limits import require_within
from qfmc.ir.rotations import Rotation

_ONLY_MEASURED_ANDS = (
    "the only gates that may depend on a measurement are those that uncompute an AND: "
    "a CZ on its controls, and then an X on the measured qubit; or that X first, and then a CZ for each of several ANDs"
)


class GateList:
    """A circuit as it is read."""

    def __init__(self, width: int) -> None:
        if width < 1:
            raise InputError("the circuit has no qubits; declare some")
        limits.require_qubits(width)
        self.width = width
        self.declared_clean: list[int] | None = None
        """The qubits that the file says start in |0>, if its format can say so."""
        self.declared_garbage: list[int] | None = None
        """Those whose final value it says does not matter."""
        self.reset_first: set[int] = set()
        """The qubits that are reset before any gate, and so start in |0> whatever the user says."""
        self._global_phase = 0.0
        self._entries: list[Entry] = []
        self._held: set[int] = set()
        """The qubits whose last Hadamard is not yet among the entries."""
        self._bits: dict[int, int] = {}
        """The qubit that each classical bit reads."""
        self._measured: set[int] = set()
        self._used: set[int] = set()
        self._uncomputing: tuple[int, int, int] | None = None
        """The controls and the classical bit of a measured AND whose CZ has come, and whose X has not."""
        self._erased: dict[int, int] = {}
        """The classical bit of each qubit that was measured and reset, and has not been used since."""
        self._unmended: set[int] = set()
        """Those of these qubits for which no CZ has come yet."""
        self._work = 0

    # Gates

    def add(self, step: Step) -> None:
        """Apply one step."""
        targets, rotation, phase, ones, zeros = step
        if zeros:
            with self.negated(zeros):
                self.add(Step(targets, rotation, phase, (*ones, *zeros)))
        elif len(targets) == 1:
            self.rotate(rotation, phase, targets[0], ones)
        else:
            self.phase(phase, ones)
            if targets:
                self.swap(targets[0], targets[1], ones)

    def x(self, target: int, controls: Sequence[int] = ()) -> None:
        """Flip `target` where all `controls` are 1."""
        qubits = (*controls, target)
        self._use(qubits)
        if not controls and target in self._held:
            self._entries.append(Entry(Op.Z, qubits))
        else:
            self._release(qubits)
            self._entries.append(Entry(Op.X, qubits))

    def h(self, target: int, controls: Sequence[int] = ()) -> None:
        """A Hadamard. With controls it is an X, in a basis that is turned by an eighth."""
        self._use((*controls, target))
        if not controls:
            self._held ^= {target}
            return
        self.phase(pi / 2, [target])
        self.h(target)
        self.phase(pi / 4, [target])
        self.x(target, controls)
        self.phase(-pi / 4, [target])
        self.h(target)
        self.phase(-pi / 2, [target])

    def phase(self, angle: float, qubits: Sequence[int] = ()) -> None:
        """Turn the phase where all `qubits` are 1. On no qubits it is global."""
        if not isfinite(angle):
            raise Unheld("its angle is not a finite number")
        angle = remainder(angle, tau)
        if abs(angle) < ROUNDING:
            return
        self._use(qubits)
        if not qubits:
            self._global_phase = remainder(self._global_phase + angle, tau)
        elif pi - abs(angle) < ROUNDING and (len(qubits) > 1 or qubits[0] in self._held):
            self._sign(qubits)
        elif len(qubits) == 1:
            self._release(qubits)
            self._entries += phase_entries(angle, qubits[0])
        else:  # 2 r s t = s t - (r xor s) t + r t, with r for the AND of the rest
            require_within(
                "the number of controls of a phase gate", len(qubits) - 1, limits.NESTING, "use fewer"
            )
            *rest, second, last = qubits
            others = [last] if rest else []
            for sign in 1, -1:
                self.phase(sign * angle / 2, [second, *others])
                self.x(second, rest or [last])
            self.phase(angle / 2, [*rest, last])

    def rotate(self, rotation: Rotation, phase: float, target: int, controls: Sequence[int] = ()) -> None:
        """Any one-qubit gate, times e^(i phase), where all `controls` are 1.

        One that is an X, an H or a phase gate becomes that. Any other stays one gate if it has no controls.
        """
        if rotation == NOT and not phase:
            return self.x(target, controls)
        if not isfinite(sum(rotation)):
            raise Unheld("its angle is not a finite number")
        (theta, phi, lam), sign = rotation.normalized()
        both, turn = [*controls, target], phase + sign
        # Under controls, a rotation about Z needs no phase on them, and so is cheaper between two flips.
        is_rz = is_multiple(turn + (phi + lam) / 2, tau) and not is_multiple(phi + lam, pi)
        if theta < ROUNDING and not (controls and is_rz):
            self.phase(turn, controls)
            self.phase(phi + lam, both)
        elif pi - theta < ROUNDING:
            self.phase(turn + phi, controls)
            self.phase(lam + pi - phi, both)
            self.x(target, controls)
        elif is_multiple(theta - pi / 2, tau) and is_multiple(phi, tau) and is_multiple(lam - pi, tau):
            self.phase(turn, controls)
            self.h(target, controls)
        elif not controls:
            self.phase(phase)
            self._use(both)
            self._release(both)
            self._entries.append(Entry(Op.U, (target,), tuple(rotation)))
        elif rotation.named()[0] == "rx" and is_multiple(phase - rotation.theta / 2, tau):
            self.root_of_x(rotation.theta, target, controls)
        else:
            parts, missing = rotation.around_flips()
            for place, part in enumerate(parts):
                if place:
                    self.x(target, controls)
                self.rotate(part, 0.0, target)
            self.phase(phase + missing, controls)

    def root_of_x(self, angle: float, target: int, controls: Sequence[int] = ()) -> None:
        """A phase between Hadamards: X itself at pi, and its square root V at half of that."""
        self.h(target)
        self.phase(angle, [*controls, target])
        self.h(target)

    def swap(self, first: int, second: int, controls: Sequence[int] = ()) -> None:
        """Exchange two qubits where all `controls` are 1."""
        self.x(first, [second])
        self.x(second, [*controls, first])
        self.x(first, [second])

    def add_named(self, entry: Entry | None) -> bool:
        """Add a gate of `named_gates`, and say whether there was one."""
        if entry is not None:
            self._use(entry.qubits, is_one_gate=False)
            self._release(entry.qubits)
            self._entries.append(entry)
        return entry is not None

    @contextmanager
    def negated(self, qubits: Sequence[int]) -> Iterator[None]:
        """For gates that are controlled by these `qubits` being 0."""
        for qubit in qubits:
            self.x(qubit)
        yield
        for qubit in qubits:
            self.x(qubit)

    # What is not unitary

    def reset(self, qubit: int) -> None:
        """Before any gate, say that `qubit` starts in |0>. A reset can also end the uncomputation of an AND."""
        if self._uncomputing is not None:
            self.if_one(self._uncomputing[-1], Step((qubit,), NOT))
        elif qubit in self._used:
            raise Unheld(NOT_UNITARY)
        else:
            self.reset_first.add(qubit)

    def measure(self, qubit: int, bit: int | None = None) -> None:
        """Read `qubit` into a classical `bit`, by default the next. Only `if_one` may act on it afterwards."""
        self._use((qubit,))
        self._end_erasures([each for each, its in self._erased.items() if its == bit])
        if self._bits.setdefault(len(self._bits) if bit is None else bit, qubit) != qubit:
            raise Unheld("its classical bit already holds a measurement; give each its own")
        self._measured.add(qubit)

    def if_one(self, bit: int, step: Step) -> None:
        """Apply `step` if the classical `bit` is 1. It must be one of those that uncompute by measurement.

        A CZ and then an X are, with the measurement, an `UNAND` but for the Hadamard that it starts with. An X and then
        CZs are an erasure, which is held as the Toffolis that it stands for.
        """
        target, (theta, phi, lam) = self._bits.get(bit), step.rotation
        is_plain = not (step.zeros or step.phase) and len(step.targets) == 1
        is_cz = is_plain and len(step.ones) == 1 and not theta and is_multiple(phi + lam - pi, tau)
        erased = next((qubit for qubit, its in self._erased.items() if its == bit), None)
        if is_cz and erased is not None and erased not in (*step.ones, *step.targets):
            self._mend(step.ones[0], step.targets[0], erased)
        elif is_cz and target is not None and self._uncomputing is None:
            self._use((*step.ones, *step.targets))
            self._uncomputing = step.ones[0], step.targets[0], bit
        elif target is not None and step == Step((target,), NOT):
            self._reset_measured(target, bit)
        else:
            raise Unheld(_ONLY_MEASURED_ANDS)

    def _reset_measured(self, target: int, bit: int) -> None:
        """End a measured AND, or else begin an erasure."""
        pending, self._uncomputing = self._uncomputing, None
        if pending is not None and pending[-1] != bit:
            raise Unheld(_ONLY_MEASURED_ANDS)
        self._measured.remove(self._bits.pop(bit))
        self.h(target)
        if pending is None:
            self._erased[target] = bit
            self._unmended.add(target)
        else:
            self._release((*pending[:2], target))
            self._entries.append(Entry(Op.UNAND, (*pending[:2], target)))

    def _mend(self, first: int, second: int, erased: int) -> None:
        self._use((first, second))
        self._release((first, second, erased))
        self._entries.append(Entry(Op.X, (first, second, erased)))
        self._unmended.discard(erased)

    def _end_erasures(self, qubits: Sequence[int]) -> None:
        """Claim that the Toffolis have cleared those of `qubits` that were erased."""
        for qubit in qubits:
            if qubit in self._unmended:
                raise Unheld(NOT_UNITARY)
            if self._erased.pop(qubit, None) is not None:
                self._entries.append(Entry(Op.CLEAN, (qubit,)))

    # The whole

    def spend(self, steps: int = 1) -> None:
        """Count `steps` towards the limits, so that definitions which come to nothing are bounded too."""
        self._work += steps
        if self._work > limits.STEPS or len(self._entries) > limits.GATES:
            limits.require_gates(len(self._entries))
            limits.require_steps(self._work)

    def gather(self, holders: Sequence[int]) -> None:
        """End with swaps that bring the state on qubit `holders[i]` to qubit i. Measurements move with it."""
        homes = {holder: qubit for qubit, holder in enumerate(holders)}
        self._bits = {bit: homes[qubit] for bit, qubit in self._bits.items()}
        self._measured.clear()
        for qubit in range(self.width):
            while (home := homes[qubit]) != qubit:
                self.swap(qubit, home)
                homes[qubit], homes[home] = homes[home], home
        self._measured.update(self._bits.values())

    def finished(self) -> tuple[list[Entry], list[int], float]:
        """The gates, the measured qubits in the order of their classical bits, and the global phase."""
        if self._uncomputing is not None:
            raise InputError(
                f"the circuit ends after a CZ that depends on a measurement; {_ONLY_MEASURED_ANDS}"
            )
        if self._unmended:
            raise InputError(
                f"the circuit ends after an X that depends on a measurement; {_ONLY_MEASURED_ANDS}"
            )
        self._end_erasures(list(self._erased))
        self._release(sorted(self._held))
        entries, phase = in_clifford_t(self._entries)
        phase = remainder(phase + self._global_phase, tau)
        return (
            entries,
            [self._bits[bit] for bit in sorted(self._bits)],
            0.0 if abs(phase) < ROUNDING else phase,
        )

    def _sign(self, qubits: Sequence[int]) -> None:
        """A Z with controls is an X on whichever of its qubits is between Hadamards."""
        target = next((qubit for qubit in reversed(qubits) if qubit in self._held), qubits[-1])
        controls = [qubit for qubit in qubits if qubit != target]
        self._release(controls)
        if target not in self._held:
            self._entries.append(Entry(Op.H, (target,)))
            self._held.add(target)
        self._entries.append(Entry(Op.X, (*controls, target)))

    def _release(self, qubits: Sequence[int]) -> None:
        if not self._held.isdisjoint(qubits):
            self._entries += [Entry(Op.H, (qubit,)) for qubit in qubits if qubit in self._held]
            self._held.difference_update(qubits)

    def _use(self, qubits: Sequence[int], is_one_gate: bool = True) -> None:
        self.spend(max(1, len(qubits)))
        self._used.update(qubits)
        if self._erased:
            self._end_erasures(qubits)
        if is_one_gate and len(qubits) > limits.CONTROLS:
            require_within(
                "the number of controls of a gate", len(qubits) - 1, limits.CONTROLS, "split the gate"
            )
        if len(set(qubits)) < len(qubits):
            raise Unheld("it names a qubit twice")
        if self._uncomputing is not None:
            raise Unheld(_ONLY_MEASURED_ANDS)
        if not self._measured.isdisjoint(qubits):
            raise Unheld("it follows a measurement of its qubit; measure at the end, and once")
