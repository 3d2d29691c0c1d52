"""What every reader writes to: gates on numbered qubits, which come out as blocks that qfmc holds.

Hadamards are held back for as long as the gates after them can do without. That is how H, CCZ, H becomes a Toffoli,
even where the Hadamards of several Toffolis have been merged or moved.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from math import isfinite, pi, remainder, tau

from qfmc.errors import InputError
from qfmc.importing import limits
from qfmc.ir import Op
from qfmc.ir.gates import PHASE_ANGLES
from qfmc.ir.limits import require_within

ROUNDING = 1e-11
"""Angles and entries of matrices that differ by less are the same, but for how they were computed."""

Entry = tuple[Op, tuple[int, ...], float]
"""An op, its qubits with the target last, and its angle. An X may have any number of controls."""


class Unheld(InputError):
    """An instruction that qfmc cannot hold. The message says why; the reader adds its name and its place."""

    def at(self, name: str, place: str) -> InputError:
        """The error to show."""
        return InputError(f"{place}: qfmc cannot hold {name[:40]!r}: {self}")


NOT_REVERSIBLE_LOGIC = (
    "it takes X, H, phase gates and swaps, with any controls, and measurements at the end; "
    "rewrite the circuit in those"
)
"""The reason for most refusals."""


class GateList:
    """A circuit as it is read, up to a global phase."""

    def __init__(self, width: int) -> None:
        if width < 1:
            raise InputError("the circuit has no qubits; declare some")
        require_within("the number of qubits", width, limits.QUBITS, "import a smaller circuit")
        self.width = width
        self.declared_clean: list[int] | None = None
        """The qubits that the file says start in |0>, if its format can say so."""
        self._entries: list[Entry] = []
        self._held: set[int] = set()
        """The qubits whose last Hadamard is not yet among the entries."""
        self._bits: dict[int, int] = {}
        """The qubit that each classical bit reads."""
        self._measured: set[int] = set()
        self._work = 0

    def x(self, target: int, controls: Sequence[int] = ()) -> None:
        """Flip `target` where all `controls` are 1."""
        self._use(*controls, target)
        if not controls and target in self._held:
            self._entries.append((Op.Z, (target,), 0.0))
        else:
            self._release(*controls, target)
            self._entries.append((Op.X, (*controls, target), 0.0))

    def h(self, target: int, controls: Sequence[int] = ()) -> None:
        """A Hadamard. With controls it is an X, in a basis that is turned by an eighth."""
        self._use(*controls, target)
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

    def phase(self, angle: float, qubits: Sequence[int]) -> None:
        """Turn the phase where all `qubits` are 1. On no qubits it is global, and is dropped."""
        self._use(*qubits)
        if not isfinite(angle):
            raise Unheld("its angle is not a finite number")
        angle = remainder(angle, tau)
        if not qubits or abs(angle) < ROUNDING:
            return
        if pi - abs(angle) < ROUNDING and (len(qubits) > 1 or qubits[0] in self._held):
            self._sign(qubits)
        elif len(qubits) == 1:
            self._release(*qubits)
            named = [op for op, its in PHASE_ANGLES.items() if abs(remainder(angle - its, tau)) < ROUNDING]
            self._entries.append((named[0], (qubits[0],), 0.0) if named else (Op.P, (qubits[0],), angle))
        else:  # 2 r s t = s t - (r xor s) t + r t, with r for the AND of the rest
            require_within(
                "the number of controls of a rotation", len(qubits) - 1, limits.NESTING, "use fewer"
            )
            *rest, second, last = qubits
            others = [last] if rest else []
            for sign in 1, -1:
                self.phase(sign * angle / 2, [second, *others])
                self.x(second, rest or [last])
            self.phase(angle / 2, [*rest, last])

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

    @contextmanager
    def negated(self, qubits: Sequence[int]) -> Iterator[None]:
        """For gates that are controlled by these `qubits` being 0."""
        for qubit in qubits:
            self.x(qubit)
        yield
        for qubit in qubits:
            self.x(qubit)

    def measure(self, qubit: int, bit: int | None = None) -> None:
        """Read `qubit` into a classical `bit`, by default the next. Nothing may act on it afterwards."""
        self._use(qubit)
        if self._bits.setdefault(len(self._bits) if bit is None else bit, qubit) != qubit:
            raise Unheld("its classical bit already holds a measurement; give each its own")
        self._measured.add(qubit)

    def spend(self) -> None:
        """Count a step towards the limit, so that definitions which come to nothing are bounded too."""
        self._work += 1
        require_within(
            "the number of steps to spell out the gates", self._work, 8 * limits.GATES, "import less"
        )
        require_within("the number of gates", len(self._entries), limits.GATES, "import a smaller circuit")

    def finished(self) -> tuple[list[Entry], list[int]]:
        """The gates, and the measured qubits in the order of their classical bits."""
        self._release(*sorted(self._held))
        return self._entries, [self._bits[bit] for bit in sorted(self._bits)]

    def _sign(self, qubits: Sequence[int]) -> None:
        """A Z with controls is an X on whichever of its qubits is between Hadamards."""
        target = next((qubit for qubit in reversed(qubits) if qubit in self._held), qubits[-1])
        controls = [qubit for qubit in qubits if qubit != target]
        self._release(*controls)
        if target not in self._held:
            self._entries.append((Op.H, (target,), 0.0))
            self._held.add(target)
        self._entries.append((Op.X, (*controls, target), 0.0))

    def _release(self, *qubits: int) -> None:
        self._entries += [(Op.H, (qubit,), 0.0) for qubit in qubits if qubit in self._held]
        self._held.difference_update(qubits)

    def _use(self, *qubits: int) -> None:
        self.spend()
        require_within("the number of controls of a gate", len(qubits) - 1, limits.CONTROLS, "split the gate")
        if len(set(qubits)) < len(qubits):
            raise Unheld("it names a qubit twice")
        if not self._measured.isdisjoint(qubits):
            raise Unheld("it follows a measurement of its qubit; measure at the end, and once")
