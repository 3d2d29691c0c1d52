"""What a lowering writes on: it hands out clean qubits and collects gates.

A tape also keeps the layer of the last gate on each qubit, so that a construction can build on what is ready first; and
it records mirrors and loops as such, so that their repeated gates are stored once.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from itertools import islice
from typing import Any, TypeVar

import numpy as np

from qfmc.arrays import Layers, Qubits
from qfmc.ir import limits
from qfmc.ir.circuit import Loop, Mirror, Node, runs
from qfmc.ir.cost import advance
from qfmc.ir.gates import NONE, Gates, Op
from qfmc.ir.well_formed import require_well_formed_nodes
from qfmc.synthesis.layers import in_layers
from qfmc.synthesis.plan import UNLIMITED, Plan

T = TypeVar("T")
Row = tuple[int, int, int, int]
"""One gate: op, first control, second control, target."""


SharedStages = dict[Hashable, Any]
"""What `Tape.once` has written, for other tapes of the same program to copy."""


class TooWide(Exception):
    """The plan needs more qubits than it is allowed, so there is no point in finishing it."""


def row(*qubits: int) -> Row:
    """The X, CX or CCX on `qubits`, target last."""
    first, second = (*qubits[:-1], NONE, NONE)[:2]
    return len(qubits) - 1, first, second, qubits[-1]


def claim(qubit: int) -> Row:
    """The claim that `qubit` is |0>."""
    return Op.CLEAN, NONE, NONE, qubit


class Tape:
    """Gates in the order written. `x`, `cx` and `ccx` take qubit numbers or arrays of them, target last."""

    def __init__(self, plan: Plan, max_width: int = UNLIMITED, shared: SharedStages | None = None) -> None:
        self.plan = plan
        """The plan of the block that is being written."""
        self.origin = 0
        """The block that new gates are credited to, as a position in `origins`."""
        self.origins = {"gates": 0}
        """The position of each label that gates have been credited to."""
        self._label = "gates"
        self.width = 0
        """How many qubits have been handed out."""
        self._max_width, self._ceiling = max_width, plan.ceiling
        self._nodes: list[Node] = []
        self._rows: list[Row] = []
        self._live = np.zeros(64, bool)
        self._free: list[int] = []
        self._protected: set[int] = set()
        self._clock = np.zeros((64, 2), np.int64)
        self._untimed: list[Gates] = []
        self._stored = 0
        self._shared = shared
        self._suspect: str | None = None

    def allocate(self, count: int) -> Qubits:
        """`count` qubits in |0>. If the plan reuses qubits, those that have been free longest come first."""
        over = max(0, self.width + count - self._ceiling)
        return self._take(count, count if self.plan.reuse else min(count, over))

    def _take(self, count: int, most_reused: int) -> Qubits:
        reused = self._free[:most_reused]
        del self._free[:most_reused]
        start, self.width = self.width, self.width + count - len(reused)
        if self.width > self._max_width:
            raise TooWide
        if self.width > len(self._live):
            self._live = np.concatenate([self._live, np.zeros(self.width, bool)])
            self._clock = np.concatenate([self._clock, np.zeros((self.width, 2), np.int64)])
        qubits = np.arange(start, self.width, dtype=np.int32)
        if reused:
            qubits = np.concatenate([np.array(reused, np.int32), qubits])
        self._live[qubits] = True
        return qubits

    def qubit(self) -> int:
        """One qubit in |0>."""
        return int(self.allocate(1)[0])

    def release(self, qubits: Any) -> None:
        """Give back qubits that are |0> again. The verifier holds the lowering to that."""
        self.gate(Op.CLEAN, np.asarray(qubits, np.int32))
        self.put_back(qubits)

    def put_back(self, qubits: Any) -> None:
        """Give back qubits whose claim to be clean the caller writes itself."""
        qubits = np.asarray(qubits, np.int32).reshape(-1)
        self._live[qubits] = False
        self._free.extend(qubits.tolist())

    def sort_free(self) -> None:
        """Hand out the free qubits from the lowest again, so that like parts of a program get the same ones."""
        self._free.sort()

    def reserve(self, count: int) -> None:
        """Make `count` qubits free now, so that a new one is handed out before one that was just released."""
        self.put_back(self.allocate(count))

    @property
    def scratch(self) -> int:
        """How many clean qubits a step may take."""
        return max(self.plan.scratch, len(self._free) if self.plan.reuse else 0)

    def borrow(self, count: int, busy: Iterable[int]) -> list[int]:
        """Up to `count` qubits, at least one, in any state, which the caller must leave as it found them."""
        taken = self._protected.union(busy)
        idle = list(islice((qubit for qubit in range(self.width) if qubit not in taken), count))
        if not idle:
            idle = self._take(1, 0).tolist()
            self.put_back(idle)
        return idle

    def x(self, target: Any) -> None:
        """Flip `target`."""
        self.gate(Op.X, target)

    def cx(self, control: Any, target: Any) -> None:
        """XOR `control` into `target`."""
        self.gate(Op.CX, control, target)

    def ccx(self, first: Any, second: Any, target: Any) -> None:
        """XOR the AND of `first` and `second` into `target`."""
        self.gate(Op.CCX, first, second, target)

    def gate(self, op: Op, *operands: Any, angle: float | None = None) -> None:
        """Write any `op`, on qubit numbers or on arrays of them that broadcast."""
        if angle is None and all(isinstance(operand, int | np.integer) for operand in operands):
            self._rows.append((op, *row(*operands)[1:]))
        elif np.size(operands[-1]):
            self.add(Gates.of(op, *operands, angle=angle, origin=self.origin))

    def write(self, rows: Iterable[Row]) -> None:
        """Append gates that are spelled as rows."""
        self._rows.extend(rows)

    def add(self, gates: Gates, commuting: bool = False) -> None:
        """Append a run. With `commuting`, pack it into as few layers as its gates allow."""
        self._flush()
        if self._suspect is not None:
            require_well_formed_nodes([gates], self.width, list(self.origins), self._suspect)
        self.expect(len(gates))
        self._stored += len(gates)
        if commuting:
            gates = in_layers(gates, self.ready(np.arange(self.width, dtype=np.int32)))
        self._nodes.append(gates)
        self._untimed.append(gates)

    def expect(self, gates: int) -> None:
        """Refuse now if `gates` more would pass the limit."""
        fix = "raise --min-support, use fewer rows, or use -O2"
        limits.require_within("the number of gates", self._stored + gates, limits.STORED_GATES, fix)

    def ready(self, qubits: Qubits) -> Layers:
        """The layer of the last gate so far on each of `qubits`."""
        self._flush()
        counts = np.zeros(len(Op), np.int64)
        for gates in self._untimed:
            advance(gates.ops, gates.qubits, False, self._clock, counts)
        self._untimed.clear()
        layers: Layers = self._clock[qubits, 0]
        return layers

    def align(self) -> None:
        """Take all qubits as ready at once, for gates that will run at another time than they are written."""
        self._flush()
        self._untimed.clear()
        self._clock[:] = 0

    @contextmanager
    def lending(self, qubits: Qubits) -> Iterator[None]:
        """Hand out a register's `qubits`, which are zero now, as work qubits. They may be left with garbage."""
        self.release(qubits)
        yield
        self.take_back(qubits)

    def take_back(self, qubits: Qubits) -> None:
        """Stop handing out a register's `qubits`."""
        lent = set(qubits.tolist())
        self._free = [qubit for qubit in self._free if qubit not in lent]
        self._live[qubits] = True

    @contextmanager
    def following(self, plan: Plan) -> Iterator[None]:
        """Use `plan` for the gates written inside."""
        outer, self.plan = self.plan, plan
        yield
        self.plan = outer

    @contextmanager
    def checking(self, suspect: str | None) -> Iterator[None]:
        """Check that the rows written inside are gates, and blame `suspect` if not. With None they are trusted."""
        self._flush()
        outer, self._suspect = self._suspect, suspect
        yield
        self._flush()
        self._suspect = outer

    def labelled(self, label: str) -> AbstractContextManager[None]:
        """Credit the gates written inside to the block called `label`."""
        self._label = label
        return self.credit(self.origins.setdefault(label, len(self.origins)))

    def stage(self, name: str) -> AbstractContextManager[None]:
        """Credit the gates written inside to a named stage of the current block."""
        return self.credit(self.origins.setdefault(f"{name} in {self._label}", len(self.origins)))

    @contextmanager
    def credit(self, origin: int) -> Iterator[None]:
        """Credit the gates written inside to the block `origin`."""
        self._flush()
        outer, self.origin = self.origin, origin
        yield
        self._flush()
        self.origin = outer

    def record(self, write: Callable[[], T]) -> tuple[tuple[Node, ...], T]:
        """Run `write`, and return what it wrote, in place of keeping it, with its result."""
        self._flush()
        outer, self._nodes = self._nodes, []
        result = write()
        self._flush()
        nodes, self._nodes = self._nodes, outer
        return _joined(nodes), result

    def once(self, key: Hashable, write: Callable[[], T]) -> T:
        """Run `write`, or copy what it did on another tape that was in the same state and gave the same `key`.

        The plans of one search often start alike. `key` must hold all that `write` depends on beside the tape's qubits,
        and the result must not be changed, since it is shared.
        """
        if self._shared is None:
            return write()
        before, stored = self._state(), self._stored
        key = key, self.origin, *(part.tobytes() if isinstance(part, np.ndarray) else part for part in before)
        key = key, frozenset(self._protected)
        if key not in self._shared:
            nodes, result = self.record(write)
            self._shared[key] = nodes, result, self._stored - stored, self._state()
        nodes, result, gates, (self.width, free, origins, live, clock) = self._shared[key]
        if self.width > self._max_width:
            raise TooWide
        self._nodes.extend(nodes)
        self._free, self._live, self._clock, self._stored = (
            list(free),
            live.copy(),
            clock.copy(),
            stored + gates,
        )
        self.origins.update(origins)
        return result

    def _state(self) -> tuple[Any, ...]:
        """All that decides which qubits and layers later gates get, as a copy."""
        self.ready(np.zeros(0, np.int32))
        return (
            self.width,
            tuple(self._free),
            tuple(self.origins.items()),
            self._live.copy(),
            self._clock.copy(),
        )

    def capture(self, write: Callable[[], T]) -> tuple[Gates, T]:
        """As `record`, with the gates spelled out in one run."""
        nodes, result = self.record(write)
        parts, count = [], 0
        for gates, inverted in runs(nodes):
            count += len(gates)
            limits.require_within("the number of gates", count, limits.STORED_GATES, "nest or repeat less")
            parts.append(gates.inverse() if inverted else gates)
        return Gates.join(parts), result

    @contextmanager
    def mirrored(self, compute: Callable[[], T], changes: Any = ()) -> Iterator[T]:
        """Run `compute`, yield its result, and afterwards undo it and release all that it allocated.

        The gates written in between may change only the qubits `changes`, which `compute` must not touch.
        """
        live, protected = self._live.copy(), self._protected
        self._protected = protected.union(np.asarray(changes, int).reshape(-1).tolist())
        gates, result = self.capture(compute)
        self._protected = protected
        held = self._live.copy()
        held[: len(live)] &= ~live
        outer, self._nodes = self._nodes, []
        yield result
        self._flush()
        outer.extend([Mirror(gates, _joined(self._nodes))] if len(gates) else self._nodes)
        self._nodes = outer
        self.gate(Op.CLEAN, np.flatnonzero(held))
        self.put_back(np.flatnonzero(held)[::-1])  # the inverse is done with the newest qubits first

    def repeat(self, times: int, write: Callable[[], None]) -> None:
        """Run `write` once, and keep what it wrote as a loop of `times` turns."""
        body, _ = self.record(write)
        self._nodes.extend([Loop(body, times)] if times > 1 else body * times)

    def _flush(self) -> None:
        if self._rows:
            rows, self._rows = self._rows, []
            self.add(Gates.from_rows(rows, self.origin))


def _joined(nodes: list[Node]) -> tuple[Node, ...]:
    """`nodes` with neighbouring runs made one."""
    joined: list[Node] = []
    pending: list[Gates] = []
    for node in [*nodes, None]:
        if isinstance(node, Gates):
            pending.append(node)
            continue
        if any(map(len, pending)):
            joined.append(Gates.join(pending))
        pending = []
        if node is not None:
            joined.append(node)
    return tuple(joined)
