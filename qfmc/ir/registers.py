"""Registers, and the bits of them that blocks take as operands."""

import operator
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Any, Literal

from qfmc.errors import ProgramError
from qfmc.ir import limits

Role = Literal["input", "output", "work"]

NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
_LARGEST_ANGLE = 1e12
"""Past this, a float no longer tells the angle to a thousandth of a radian."""


def whole_number(what: str, value: Any, least: int = 0) -> int:
    """Return `value` as an int, or say that `what` must be a whole number."""
    try:
        number = operator.index(value)
    except TypeError:
        raise ProgramError(f"{what} must be a whole number, not {value!r}") from None
    if number < least:
        raise ProgramError(f"{what} must be at least {least}, not {number}")
    return number


def radians(what: str, value: Any) -> float:
    """Return `value` as a float, or say that `what` must be an angle."""
    if not isinstance(value, int | float) or not abs(value) < _LARGEST_ANGLE:
        raise ProgramError(f"{what} must be a number of radians, not {value!r}")
    return float(value)


@dataclass(frozen=True)
class Register:
    """Named qubits. Inputs and outputs may start in any state; work qubits start and end in |0>."""

    name: str
    width: int
    role: Role

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not NAME.fullmatch(self.name):
            raise ProgramError(f"{self.name!r} cannot name a register; use letters, digits and underscores")
        what = f"the width of register '{self.name}'"
        object.__setattr__(self, "width", whole_number(what, self.width, 1))
        limits.require_within(what, self.width, limits.REGISTER_WIDTH, "split the register")

    @property
    def bits(self) -> "Bits":
        """All its bits, as an operand."""
        return Bits(self, 0, self.width)


@dataclass(frozen=True)
class Bits:
    """Bits `start` to `stop` - 1 of a register, least significant first. Index or slice it for fewer."""

    register: Register
    start: int
    stop: int

    def __post_init__(self) -> None:
        if not 0 <= self.start < self.stop <= self.register.width:
            raise ProgramError(
                f"register '{self.name}' has bits 0 to {self.register.width - 1}, "
                f"so [{self.start}:{self.stop}] is empty or out of range"
            )

    @property
    def name(self) -> str:
        """The register's name."""
        return self.register.name

    @property
    def is_whole(self) -> bool:
        """Whether these are all the bits of the register."""
        return len(self) == self.register.width

    @property
    def places(self) -> Sequence[int]:
        """The position of each bit in its register."""
        return range(self.start, self.stop)

    @property
    def index(self) -> slice | list[int]:
        """What takes these bits out of an array that has an entry for each bit of the register."""
        return slice(self.start, self.stop)

    def pick(self, positions: Iterable[int]) -> "Bits":
        """The bits at these `positions`, in this order, as one operand. They need not be neighbours."""
        chosen = tuple(self[position].start for position in positions)
        if not chosen or len(set(chosen)) < len(chosen):
            raise ProgramError(f"pick one or more bits of '{self}', each once")
        if chosen == tuple(range(chosen[0], chosen[0] + len(chosen))):
            return Bits(self.register, chosen[0], chosen[-1] + 1)
        return Picked(self.register, min(chosen), max(chosen) + 1, chosen)

    def __len__(self) -> int:
        return self.stop - self.start

    def __iter__(self) -> Any:
        return (self[i] for i in range(len(self)))

    def __getitem__(self, key: int | slice) -> "Bits":
        if isinstance(key, slice):
            if key.step not in (None, 1):
                raise ProgramError(f"a slice of '{self}' cannot have a step; take its bits one by one")
            start, stop = self._position(key.start, 0), self._position(key.stop, len(self))
        else:
            start = self._position(key, 0)
            stop = start + 1
        if not 0 <= start < stop <= len(self):
            raise ProgramError(f"'{self}' has {len(self)} bits, so [{start}:{stop}] is empty or out of range")
        return self._part(start, stop)

    def _part(self, start: int, stop: int) -> "Bits":
        return Bits(self.register, self.start + start, self.start + stop)

    def _position(self, given: int | None, default: int) -> int:
        if given is None:
            return default
        position = whole_number(f"a position in '{self}'", given, -len(self))
        return position + len(self) if position < 0 else position

    def __invert__(self) -> "Zero":
        return Zero(self)

    def overlaps(self, other: "Bits") -> bool:
        """Whether the two have a bit in common."""
        return overlapping((self, other)) is not None

    def __str__(self) -> str:
        if self.is_whole:
            return self.name
        runs = (str(start) if stop == start + 1 else f"{start}:{stop}" for start, stop in self._runs())
        return f"{self.name}[{', '.join(runs)}]"

    def _runs(self) -> Iterable[tuple[int, int]]:
        """The start and the stop of each run of neighbouring bits."""
        return ((self.start, self.stop),)


@dataclass(frozen=True)
class Picked(Bits):
    """Bits of a register that are no single run, as `Bits.pick` makes them. They all lie from `start` to `stop` - 1.

    A circuit from elsewhere numbers its qubits as it likes, so the operands of a block that is found in it are such.
    """

    chosen: tuple[int, ...]

    @property
    def is_whole(self) -> bool:
        """False: even all the bits of a register are another number in another order."""
        return False

    @property
    def places(self) -> Sequence[int]:
        """The position of each bit in its register."""
        return self.chosen

    @property
    def index(self) -> list[int]:
        """What takes these bits out of an array that has an entry for each bit of the register."""
        return list(self.chosen)

    def __len__(self) -> int:
        return len(self.chosen)

    def _part(self, start: int, stop: int) -> Bits:
        return self.register.bits.pick(self.chosen[start:stop])

    def _runs(self) -> Iterable[tuple[int, int]]:
        for _, run in groupby(enumerate(self.chosen), key=lambda pair: pair[1] - pair[0]):
            places = [place for _, place in run]
            yield places[0], places[-1] + 1


def overlapping(operands: Sequence[Bits]) -> tuple[Bits, Bits] | None:
    """Two of `operands` that have a bit in common, in their given order; None if there are none.

    Once they are sorted, only neighbours need comparing. So thousands of controls or measurements take no time.
    """
    if len(operands) > 1:
        spans = sorted(
            [(bits.register.name, *run, place) for place, bits in enumerate(operands) for run in bits._runs()]
        )
        for (name, _, stop, one), (other_name, start, _, other) in pairwise(spans):
            if start < stop and name == other_name:
                return operands[min(one, other)], operands[max(one, other)]
    return None


def overlap_advice(one: Bits, other: Bits) -> str:
    """The error message for two operands that must have no bit in common, and do."""
    return f"'{one}' and '{other}' overlap in register '{one.name}'; copy one first"


@dataclass(frozen=True)
class Zero:
    """A negated condition, written `~bits`: each of the bits holds where it is 0."""

    bits: Bits

    def __invert__(self) -> Bits:
        return self.bits


Conditions = Bits | Zero | Sequence[Bits | Zero]
"""Bits that hold where they are 1, and with `~` where they are 0."""
