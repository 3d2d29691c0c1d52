"""The gate IR: runs of gates, with inversion and repetition kept as references."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import repeat

from qfmc.ir.cost import Cost, Meter
from qfmc.ir.gates import Gates, Op

CHUNK = 1 << 18
"""The most gates that `Circuit.chunks` spells out at a time: about 4 MB, so that emitters stream."""


@dataclass(frozen=True, eq=False)
class Mirror:
    """`compute`, then `use`, then the inverse of `compute`.

    `compute` maps basis states to basis states, and `use` leaves every qubit of `compute` with the value it
    found. So `compute` may be swapped for any run that differs from it by phases alone.
    """

    compute: Gates
    use: tuple["Node", ...]


@dataclass(frozen=True, eq=False)
class Loop:
    """`body`, `times` times over."""

    body: tuple["Node", ...]
    times: int


Node = Gates | Mirror | Loop
"""What the body of a circuit, a mirror or a loop holds."""


@dataclass(frozen=True, eq=False)
class Circuit:
    """Gates on qubits 0 to `width` - 1.

    `registers` holds the program's inputs and outputs, least significant qubit first. They take the lowest
    qubit numbers, in order. All other qubits are work qubits, which start and end in |0>.
    """

    width: int
    registers: Mapping[str, tuple[int, ...]]
    body: tuple[Node, ...]
    measured: tuple[int, ...] = ()
    """The qubits measured at the end: classical bit i reads qubit `measured[i]`."""
    origins: tuple[str, ...] = ("gates",)
    """A label for each block that gates came from."""
    gate_set: str = "toffoli"
    """The name of the cost model that `cost` is counted in."""
    global_phase: float = 0.0
    """The whole circuit is multiplied by e^(i global_phase). That takes no gate."""

    @property
    def first_work_qubit(self) -> int:
        """The lowest qubit that is neither an input nor an output."""
        return sum(map(len, self.registers.values()))

    @cached_property
    def cost(self) -> Cost:
        """The exact cost. A loop takes a few turns to count, however many it has."""
        meter = Meter(self.width)
        _measure(self.body, meter)
        return meter.cost()

    @property
    def length(self) -> int:
        """The number of rows once everything is spelled out, found without spelling it out."""
        return _length(self.body)

    def chunks(self, claims: bool = False) -> Iterator[Gates]:
        """Every gate in order, a bounded number at a time; CLEAN rows only if `claims` is set.

        Where a turn of a loop fits one chunk, every turn is the same object.
        """
        return _chunks(self.body, claims)

    def gates(self, claims: bool = False) -> Gates:
        """Every gate in order, as one run."""
        return Gates.join(self.chunks(claims))

    def uses(self, *ops: Op) -> bool:
        """Whether any stored gate is one of `ops`."""
        # NumPy compares bytes with a plain int ten times as fast as with a member of an enum.
        return any(bool((gates.ops == int(op)).any()) for gates in stored_runs(self.body) for op in ops)

    def map_runs(self, rewrite: Callable[[Gates], Gates]) -> "Circuit":
        """Replace each stored run by `rewrite(run)`, which must be the same unitary."""
        return replace(self, body=_map_runs(self.body, rewrite))

    def summary(self) -> str:
        """The cost in one line, with the name of its model if that is not the usual one."""
        return str(self.cost) + ("" if self.gate_set == "toffoli" else f" (gate set: {self.gate_set})")

    def __repr__(self) -> str:
        return f"<Circuit: {self.summary()}>"


def runs(body: tuple[Node, ...]) -> Iterator[tuple[Gates, bool]]:
    """The runs of `body` in the order they are applied, each with whether it is applied inverted."""
    for node in body:
        if isinstance(node, Gates):
            yield node, False
        elif isinstance(node, Mirror):
            yield node.compute, False
            yield from runs(node.use)
            yield node.compute, True
        else:
            for _ in range(node.times):
                yield from runs(node.body)


def stored_runs(body: tuple[Node, ...]) -> Iterator[Gates]:
    """Each run that `body` applies, once, however often it is applied."""
    for node in body:
        if isinstance(node, Gates):
            yield node
        elif isinstance(node, Mirror):
            yield node.compute
            yield from stored_runs(node.use)
        elif node.times:
            yield from stored_runs(node.body)


def _chunks(body: tuple[Node, ...], claims: bool) -> Iterator[Gates]:
    for node in body:
        if isinstance(node, Gates):
            yield from _cut(node, claims)
        elif isinstance(node, Mirror):
            yield from _cut(node.compute, claims)
            yield from _chunks(node.use, claims)
            yield from _cut(node.compute, claims, inverted=True)
        elif _length(node.body) > CHUNK:
            for _ in range(node.times):
                yield from _chunks(node.body, claims)
        elif turn := Gates.join(_chunks(node.body, claims)):
            yield from repeat(turn, node.times)


def _cut(gates: Gates, claims: bool, inverted: bool = False) -> Iterator[Gates]:
    starts = range(0, len(gates), CHUNK)
    for start in reversed(starts) if inverted else starts:
        chunk = gates[start : start + CHUNK]
        chunk = chunk if claims else chunk[chunk.ops != Op.CLEAN]
        if len(chunk):
            yield chunk.inverse() if inverted else chunk


def _measure(body: tuple[Node, ...], meter: Meter) -> None:
    for node in body:
        if isinstance(node, Gates):
            meter.run(node)
        elif isinstance(node, Mirror):
            meter.run(node.compute)
            _measure(node.use, meter)
            meter.run(node.compute, inverted=True)
        else:
            meter.repeat(partial(_measure, node.body, meter), node.times, list(stored_runs(node.body)))


def _length(body: tuple[Node, ...]) -> int:
    total = 0
    for node in body:
        if isinstance(node, Gates):
            total += len(node)
        elif isinstance(node, Mirror):
            total += 2 * len(node.compute) + _length(node.use)
        else:
            total += node.times * _length(node.body)
    return total


def _map_runs(body: tuple[Node, ...], rewrite: Callable[[Gates], Gates]) -> tuple[Node, ...]:
    mapped: list[Node] = []
    for node in body:
        if isinstance(node, Gates):
            mapped.append(rewrite(node))
        elif isinstance(node, Mirror):
            mapped.append(Mirror(rewrite(node.compute), _map_runs(node.use, rewrite)))
        else:
            mapped.append(Loop(_map_runs(node.body, rewrite), node.times))
    return tuple(mapped)
