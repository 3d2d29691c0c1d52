"""What a block is. A kind of block is one subclass: its meaning, its checks and its caption."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from qfmc.arrays import Qubits
from qfmc.errors import ProgramError
from qfmc.ir import limits
from qfmc.ir.formulas import Formulas
from qfmc.ir.logic import NoFormula
from qfmc.ir.registers import Bits, overlap_advice, overlapping, whole_number
from qfmc.ir.values import Values

if TYPE_CHECKING:
    from qfmc.synthesis.family import Family, Offer
    from qfmc.synthesis.lowering import Lowering, Menu
    from qfmc.synthesis.plan import Choices, Plan
    from qfmc.synthesis.tape import Tape

Edge = Mapping[Bits, int]
"""An input on which a mistake is likely to show: values for some of a block's operands."""


class Caption(NamedTuple):
    """What a picture shows of a block."""

    label: str
    detail: str = ""
    """For where there is room."""
    is_flip: bool = False
    """Whether it is a controlled NOT, which has a symbol of its own."""


def _family(kind: type["Block"]) -> "Family":
    """The constructions for a kind of block.

    This is the IR's way up to `qfmc.synthesis`, which is imported only when a block is first lowered. It lets every
    block answer for its own lowerings, so that a user's block can bring them along in its one file.
    """
    from qfmc.synthesis.catalogue import family_of

    return family_of(kind)


class _WholeNumbers(tuple[int, ...]):
    """Numbers that have been checked. A pass that copies a block with a million weights then skips that check."""


class _BuiltInLowerings:
    """Reads as the lowerings that qfmc has for the class that it is read on: none, unless that is a built-in kind."""

    def __get__(self, block: object, kind: type["Block"]) -> tuple["Lowering", ...]:
        return _family(kind).lowerings


@dataclass(frozen=True)
class Block:
    """An operation that reads `sources` and changes only `targets`. Unless it says otherwise, it XORs its
    result into the targets, and so is its own inverse.

    A subclass is a frozen dataclass with a `keyword`. Its own fields are the attributes of its text form:
    numbers, booleans, tables, or tuples of those. It defines `act` and `lowerings`, or else `steps`.
    """

    sources: tuple[Bits, ...]
    targets: tuple[Bits, ...]

    keyword: ClassVar[str]
    """The first word of its text form, and the kind that `--lowering KIND=NAME` names."""
    lowerings = _BuiltInLowerings()
    """What the search chooses from, the default first. A user's class sets it to `Lowering`s or functions."""
    is_planned: ClassVar[bool] = True
    """False for plain gates, which can be written in one way only."""
    xors: ClassVar[bool] = True
    """Whether it XORs a function of its sources into its targets, and does nothing else."""
    implied: ClassVar[tuple[str, ...]] = ()
    """The fields that the text form gives by its first word, and not as attributes."""

    def __post_init__(self) -> None:
        for operand in self.operands:
            if not isinstance(operand, Bits):
                raise self.error(f"an operand must be a register or some of its bits, not {operand!r}")
        if pair := overlapping(self.operands):
            raise self.error(overlap_advice(*pair))
        self.check()

    # Meaning

    @property
    def operands(self) -> tuple[Bits, ...]:
        """The sources, then the targets."""
        return self.sources + self.targets

    @property
    def changes(self) -> tuple[Bits, ...]:
        """The bits whose values may differ afterwards."""
        return self.targets

    @property
    def is_classical(self) -> bool:
        """Whether it maps each basis state to one basis state, perhaps with a phase, and measures nothing."""
        return all(step.is_classical for step in self.steps())

    def act(self, values: Values) -> None:
        """Apply the block's one classical meaning, against which its lowerings are tested."""
        if not self.steps():
            raise self.error("has no meaning; define `act` or `steps` in its class")
        for step in self.steps():
            step.act(values)

    def formula(self, formulas: Formulas) -> None:
        """Do what `act` does, on formulas. Without it or `steps`, a program with the block is only sampled."""
        raise NoFormula(f"the block `{self}` has no formula")

    def edges(self) -> Iterable[Edge]:
        """The inputs that sampling should not miss, such as a threshold and its neighbours.

        A value is taken modulo the size of its operand.
        """
        return ()

    def steps(self) -> tuple["Block", ...]:
        """Simpler blocks on the same operands that do the same, for a block that has no lowerings of its own."""
        return ()

    def inverse(self) -> "Block":
        """The block that undoes this one."""
        return self

    def with_control(self, control: Bits) -> tuple["Block", ...] | None:
        """Blocks that do the same where the bit `control` is 1; None to have those worked out.

        That is possible for a block that `xors`, has `steps`, or has a `gated_operand`.
        """
        return None

    @property
    def gated_operand(self) -> Bits | None:
        """An operand that the block does not change, and that makes it do nothing by being zero."""
        return None

    # Text and picture

    @property
    def name(self) -> str:
        """The first word of the text form."""
        return self.keyword

    @classmethod
    def spellings(cls) -> dict[str, dict[str, Any]]:
        """Each first word that the kind has in text, with the `implied` fields that it stands for."""
        return {cls.keyword: {}}

    def __str__(self) -> str:
        arrow = f"-> {', '.join(map(str, self.targets))}" if self.targets else ""
        return " ".join(filter(None, [self.name, ", ".join(map(str, self.sources)), arrow]))

    @property
    def origin(self) -> str:
        """What its gates are credited to, on the critical path and in a failed verdict."""
        return str(self)

    def caption(self, inverted: bool = False) -> Caption:
        """What a picture shows of the block, or of its inverse."""
        label, detail = self.describe()
        word, space, rest = label.partition(" ")
        return Caption(f"{word}{'†' if inverted else ''}{space}{rest}", detail)

    def describe(self) -> tuple[str, str]:
        """A short label for the block's box, and a detail for where there is room."""
        return self.name, ""

    # Lowering

    @property
    def size(self) -> int:
        """The bits, rows and columns that it works on. The default budget is in proportion."""
        return sum(map(len, self.operands))

    def offers(self, menu: "Menu") -> Iterator[Iterable["Offer"]]:
        """The ways to lower the block that are worth trying, in series from wide to narrow."""
        return _family(type(self)).offers(self, menu)

    def settings(self, lowering: "Lowering", menu: "Menu") -> Iterable[Iterable["Choices"]]:
        """The settings to try `lowering` with: its own, unless the block adds to them."""
        return _family(type(self)).settings(self, lowering, menu)

    def lowering(self, plan: "Plan") -> "Lowering":
        """The lowering that `plan` names for this block, or else its first."""
        return _family(type(self)).lowering(self, plan)

    def write(self, lowering: "Lowering", tape: "Tape", operands: list[Qubits]) -> Any:
        """Call `lowering` on the qubits of the sources, and of the targets if it works in place."""
        return _family(type(self)).write(self, lowering, tape, operands)

    def drop_cache(self) -> None:
        """Free what its lowerings have worked out about it and kept. A pipeline calls this once it has its circuit."""

    # Checks

    def check(self) -> None:
        """Raise `error` unless the operands and attributes fit together. It runs when the block is made."""

    def error(self, problem: str) -> ProgramError:
        """The error to raise for a `problem` with this block."""
        return ProgramError(f"{self.name}: {problem}")

    def require_operands(self, sources: tuple[int, ...] | None, targets: tuple[int, ...]) -> None:
        """Require one of these numbers of sources (any, for None) and one of these numbers of targets."""
        for kind, given, allowed in ("source", self.sources, sources), ("target", self.targets, targets):
            if allowed is not None and len(given) not in allowed:
                raise self.error(f"takes {' or '.join(map(str, allowed))} {kind} operands, not {len(given)}")

    def require_width(self, bits: Bits, least: int, most: int, why: str) -> None:
        """Require `least` to `most` bits; `why` ends the message."""
        if not least <= len(bits) <= most:
            wanted = (
                least if least == most else f"at least {least}" if len(bits) < least else f"at most {most}"
            )
            raise self.error(f"'{bits}' has {len(bits)} bits and needs {wanted} {why}")

    def require_number(self, bits: Bits, largest: int = 1) -> None:
        """Require that `bits` can hold `largest`, and are few enough to be read as a number."""
        why = f"to hold {largest}" if largest >> len(bits) else "to be read as a number"
        self.require_width(bits, largest.bit_length(), limits.NUMBER_WIDTH, why)

    def require_bit(self, bits: Bits) -> None:
        """Require a single bit."""
        self.require_width(bits, 1, 1, "to hold a yes or no")

    def whole_numbers(self, field: str, least: int = 0) -> tuple[int, ...]:
        """Check that a field holds whole numbers of a total that fits a word, and store it as a tuple."""
        given: Any = getattr(self, field)
        if isinstance(given, _WholeNumbers) and (least == 0 or min(given, default=least) >= least):
            return given
        if isinstance(given, np.ndarray):
            given = given.tolist()
        if isinstance(given, str) or not hasattr(given, "__iter__"):
            raise self.error(f"{field} must be a list of whole numbers")
        numbers = tuple(given)
        if set(map(type, numbers)) - {int} or min(numbers, default=least) < least:
            numbers = tuple(whole_number(f"{self.name}: each of the {field}", n, least) for n in numbers)
        if sum(numbers) >> limits.NUMBER_WIDTH - 2:
            raise self.error(f"the {field} add up to more than {limits.NUMBER_WIDTH - 2} bits can hold")
        numbers = _WholeNumbers(numbers)
        object.__setattr__(self, field, numbers)
        return numbers

    def require_threshold(self, given: Any) -> None:
        """Check the field `threshold` and store it as an int. The target is then one bit."""
        threshold = whole_number(f"{self.name}: the threshold", given)
        if threshold >> limits.NUMBER_WIDTH:
            raise self.error(f"the threshold must fit {limits.NUMBER_WIDTH} bits")
        object.__setattr__(self, "threshold", threshold)
        self.require_bit(self.targets[0])
