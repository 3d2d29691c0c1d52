"""What a lowering is: a way to write a block's gates, the settings worth trying, and a bound on its cost."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

from qfmc.errors import ProgramError
from qfmc.ir import Block
from qfmc.plugins import Registry
from qfmc.synthesis.plan import MEASURED_UNCOMPUTATION, UNLIMITED, Choices, Plan

Series = Iterable[Choices]
"""Settings of one construction, from its widest form to its narrowest. It may be made as it is read."""

LOWERINGS: Registry[Callable[..., Any]] = Registry("lowering", "qfmc.lowerings", {})
"""Lowerings as `kind.name`, where the kind is a block's keyword. An entry is a `Lowering` or a function."""


class Bound(NamedTuple):
    """The least that a lowering costs for one block, without uncomputing its garbage.

    The search builds plans in the order of their bounds, and skips one whose bound is already beaten. So a low bound
    costs only time, and one that is too high can hide a good plan. A bound need not be proved: the built-in ones leave
    out what is hard to count, and a table with much structure can beat them.
    """

    qubits: float = 0
    """The most new qubits at any one time, results included."""
    depth: float = 0
    toffolis: float = 0
    cx: float = 0
    scratch: float = 0
    """How many of `qubits` are given back by the end."""

    def then(self, later: "Bound") -> "Bound":
        """The bound of this step followed by `later`, which may reuse this one's scratch."""
        kept = self.qubits - self.scratch
        qubits = max(self.qubits, kept + later.qubits)
        scratch = qubits - kept - (later.qubits - later.scratch)
        return Bound(
            qubits, self.depth + later.depth, self.toffolis + later.toffolis, self.cx + later.cx, scratch
        )

    def times(self, count: float) -> "Bound":
        """The bound of `count` such steps in turn, on the same qubits."""
        return Bound(self.qubits, count * self.depth, count * self.toffolis, count * self.cx, self.scratch)


class Lowering:
    """One way to turn a kind of block into gates. Its docstring gives its cost and its source.

    Calling it as `lowering(tape, block, *sources)` writes the gates and returns the qubits that hold the
    result, or a tuple of them for each target. It may leave any garbage: qfmc XORs the result into the
    targets and uncomputes the rest. `load`, `popcount` and `compare` take arrays in place of the block.
    """

    name: str
    """What `--lowering KIND=NAME` calls it."""
    in_place: ClassVar[bool] = False
    """Whether it is given the targets after the sources, changes them itself, and leaves no garbage."""
    overwrites: bool = False
    """Whether it may overwrite its sources. It then gets copies of those that are needed later."""
    rotates: ClassVar[bool] = False
    """Whether it writes phase gates of any angle, which not every gate set has."""
    own_settings: ClassVar[Mapping[str, tuple[str, ...] | range | type[int]]] = {}
    """Settings beyond the fields of `Plan` that a user may pin: their values, or `int` for any count from 1."""

    def settings(self, block: Any, menu: "Menu") -> Iterable[Series]:
        """The settings worth trying for `block`. Each names every choice that it depends on."""
        return [[{}]]

    def bound(self, block: Any, plan: Plan) -> Bound:
        """The least cost of `block` under `plan`."""
        return Bound()

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        """Write the gates."""
        raise NotImplementedError


class Function(Lowering):
    """A plain function as a lowering. It states nothing, so wide and narrow settings are all tried."""

    def __init__(self, name: str, write: Callable[..., Any], overwrites: bool) -> None:
        self.name, self.write, self.overwrites = name, write, overwrites

    def settings(self, block: Any, menu: "Menu") -> Iterator[Series]:
        """Each setting that the function could read from `tape.plan`."""
        yield [{"span": span, "adder": "fast"} for span in menu.spans(block.size)]
        narrow = {"span": UNLIMITED, "reuse": True}
        yield [narrow | {"block": size} for size in steps(2, block.size)[::-1]]
        yield [narrow | {"block": 1, "scratch": scratch} for scratch in scratches(block.size)]

    def __call__(self, *arguments: Any) -> Any:
        return self.write(*arguments)


def scratches(enough: int) -> list[int]:
    """The settings of `scratch` for a narrow step that can use `enough` clean qubits: all of them, then 4, 2, 1 and 0.

    Between 4 and `enough` little is gained, since conditionally clean qubits double with each clean one.
    """
    return [UNLIMITED, *(count for count in (4, 2, 1, 0) if count < enough)]


def steps(first: int, last: int) -> list[int]:
    """The sizes 1, 2, 3, 4, 6, 8, 12 and so on, from `first` to the first that reaches `last`."""
    sizes: list[int] = []
    size = 1
    while not sizes or sizes[-1] < last:
        if size >= first:
            sizes.append(size)
        size += 1 << max(0, size.bit_length() - 2)
    return sizes


def is_built_in(entry: Callable[..., Any]) -> bool:
    """Whether an entry of `LOWERINGS`, or a block's lowering, is qfmc's own code, which the tests hold to the rules."""
    return not isinstance(entry, Function) and type(entry).__module__.startswith("qfmc.synthesis.")


def own_lowerings(kind: type[Block]) -> tuple[Lowering, ...]:
    """The `lowerings` of a kind of block, each as a `Lowering`, though its class may list plain functions."""
    listed: Any = kind.lowerings
    if not isinstance(listed, tuple | list):  # as `(fold)` is, for want of a comma
        listed = (listed,)
    return tuple(_as_lowering(kind.keyword, entry) for entry in listed)


def _as_lowering(kind: str, entry: Any, name: str | None = None) -> Lowering:
    """`entry` of a block's list or of `LOWERINGS`: a `Lowering`, a subclass of that, or a function."""
    if isinstance(entry, type) and issubclass(entry, Lowering):
        entry = entry()
    if isinstance(entry, Lowering):
        if not hasattr(entry, "name"):
            entry.name = name or type(entry).__name__.lower()
        return entry
    if not callable(entry):
        raise ProgramError(f"a lowering of `{kind}` must be a function or a `Lowering`, not {entry!r}")
    name = name or getattr(entry, "__name__", type(entry).__name__).strip("<>")
    return Function(name, entry, overwrites=kind == "popcount")


def find(kind: str, name: str, own: Sequence[Lowering] = ()) -> Lowering:
    """The lowering of `kind` called `name`: one of a block's `own`, unless another is registered as that."""
    key = f"{kind}.{name}"
    found = None if key in LOWERINGS else next((each for each in own if each.name == name), None)
    return found or _as_lowering(kind, LOWERINGS.find(key), name)


_LEAST_SPAN = 4
"""Below this, copying a line takes more layers than the copies save."""
_QUICK_SPAN = 32
"""A circuit that is only to be simulated is quicker with few copies."""


@dataclass(frozen=True)
class Menu:
    """What the user and the search ask of a block's lowerings."""

    pins: Choices = field(default_factory=dict)
    """The choices that the user has made."""
    asked: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """For each kind, the lowerings to try beside the block's own."""
    rooms: Sequence[int] = ()
    """Numbers of work qubits, the largest first, for a lowering that can put any number to use."""
    room: int = 0
    """Work qubits that the block is sure to have. Forms that lose on every count to one that fits may be left out."""
    quick: bool = False
    """Whether the first plan that fits is taken."""
    rotations: bool = False
    """Whether the circuit may have phase gates of any angle."""

    @property
    def binding(self) -> set[str]:
        """The pins that rule out the lowerings which have no use for them."""
        return self.pins.keys() - MEASURED_UNCOMPUTATION.keys()

    def lowerings(self, kind: str, own: Sequence[Lowering]) -> dict[str, Lowering]:
        """By name, the lowerings of `kind` that take part: the pinned one, or `own` and those asked for."""
        names = (
            [self.pins[kind]]
            if kind in self.pins
            else [*(each.name for each in own), *self.asked.get(kind, ())]
        )
        return {name: find(kind, name, own) for name in names}

    def names(self, kind: str, name: str) -> bool:
        """Whether the user named this lowering, by pinning it or by asking for it."""
        return name == self.pins.get(kind) or name in self.asked.get(kind, ())

    def spans(self, most: int) -> list[int]:
        """The values of `span` to try where a qubit has up to `most` uses."""
        return steps(_QUICK_SPAN if self.quick else _LEAST_SPAN, most)

    def plan(self, choices: Choices) -> Plan:
        """The plan of `choices`, with the user's pins in place of those that differ."""
        return Plan.of({**choices, **self.pins})
