"""A program as wires, columns and brackets: what the terminal and SVG both draw."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Literal

from qfmc.ir import Allocate, Bits, Block, Program, Register, Repeat, Within
from qfmc.ir.lifting import is_gate_list, is_imported
from qfmc.ir.statements import Body, walk

MOST_COLUMNS = 256
"""A program of plain gates can have millions of statements, which no picture could show."""
_MOST_IDLE_WIRES = 32
"""Registers that no drawn block uses: about a screen of them."""
_MOST_SPLIT_WIRES = 256
"""A register of more qubits stays one wire, as no picture could show them."""
_LONGEST_TEXT = 28
"""Characters in a box, so that three or four boxes fit a terminal's line."""
_ROLES = ("input", "work", "output")
"""The order of the wires from the top."""

_Splitting = Callable[[Iterable[Bits]], tuple[Bits, ...]]


def clipped(text: str, most: int = _LONGEST_TEXT) -> str:
    """`text`, cut short with an ellipsis if it has more than `most` characters."""
    return text if len(text) <= most else text[: most - 1] + "…"


@dataclass(frozen=True)
class Mark:
    """What a block puts on the wires `first` to `last`. The text of a dot or a plus names the bits."""

    shape: Literal["dot", "plus", "box"]
    first: int
    last: int
    text: str


@dataclass(frozen=True)
class Column:
    """One block, or its inverse."""

    marks: tuple[Mark, ...]
    """From the top down."""
    detail: str
    statement: str
    undoes: bool


@dataclass(frozen=True)
class Bracket:
    """Columns `start` to `stop` - 1, inside `depth` other brackets."""

    label: str
    start: int
    stop: int
    depth: int
    repeats: bool


@dataclass(frozen=True)
class Wire:
    """One register."""

    register: Register
    used: range
    """The columns in which it holds something: all of them, unless it is a work register."""


@dataclass(frozen=True)
class Layout:
    """All that a picture of a program shows."""

    wires: tuple[Wire, ...]
    columns: tuple[Column, ...]
    brackets: tuple[Bracket, ...]
    omission: str
    """What was left out, if anything."""

    def label_room(self, column: int) -> int:
        """The characters that a column must span for the labels of brackets that have no other place."""
        cramped = (b for b in self.brackets if b.start == column and (b.repeats or b.stop == column + 1))
        return max((len(bracket.label) for bracket in cramped), default=0)


@dataclass
class _Unfolding:
    """Spells out the inverse of each `within`, and leaves repeats folded."""

    blocks: list[tuple[Block, bool]] = field(default_factory=list)
    brackets: list[Bracket] = field(default_factory=list)
    cut: bool = False

    def follow(self, body: Body, inverted: bool, depth: int) -> None:
        for statement in reversed(body) if inverted else body:
            if self.cut:
                return
            if isinstance(statement, Within):
                self._bracket("compute", statement.compute, False, depth)
                self._bracket("apply", statement.apply, inverted, depth)
                self._bracket("uncompute", statement.compute, True, depth)
            elif isinstance(statement, Repeat):
                self._bracket(f"repeat {statement.times:,}", statement.body, inverted, depth, repeats=True)
            elif isinstance(statement, Block):
                self.cut = len(self.blocks) == MOST_COLUMNS
                self.blocks += [] if self.cut else [(statement, inverted)]

    def _bracket(self, label: str, body: Body, inverted: bool, depth: int, repeats: bool = False) -> None:
        start = len(self.blocks)
        self.follow(body, inverted, depth + 1)
        if len(self.blocks) > start:
            self.brackets.append(Bracket(label, start, len(self.blocks), depth, repeats))


def lay_out(program: Program) -> Layout:
    """A column for each block as it is applied, up to `MOST_COLUMNS`, and a wire for each register.

    A circuit on one register, as an imported one is, gets a wire for each qubit.
    """
    on_wires = _splitting(program)
    ports = [bits.register for bits in on_wires(register.bits for register in program.registers)]
    unfolding = _Unfolding()
    unfolding.follow(program.body, False, 0)
    measured = () if unfolding.cut else on_wires(program.measured)
    used: dict[Register, range] = {}
    for column, operands in enumerate(
        [*(on_wires(block.operands) for block, _ in unfolding.blocks), measured]
    ):
        for bits in operands:
            used[bits.register] = range(used.get(bits.register, range(column, 0)).start, column + 1)
    idle = [register for register in ports if register not in used]
    hidden = set(idle[_MOST_IDLE_WIRES:])
    registers = [register for register in dict.fromkeys([*ports, *used]) if register not in hidden]
    registers.sort(key=lambda register: _ROLES.index(register.role))  # as in the paper: the flag at the foot
    rows = dict(zip(registers, count()))

    columns = [_column(block, inverted, rows, on_wires) for block, inverted in unfolding.blocks]
    for register in dict.fromkeys(bits.register for bits in measured):
        parts = [bits for bits in measured if bits.register == register]
        mark = Mark("box", rows[register], rows[register], clipped(f"measure{_slices(parts)}"))
        columns.append(Column((mark,), "", f"measure {', '.join(map(str, parts))}", False))
    wires = (Wire(each, used[each] if each.role == "work" else range(len(columns) + 1)) for each in registers)
    omitted = [f"only the first {MOST_COLUMNS} blocks are drawn"] if unfolding.cut else []
    if hidden:
        omitted.append(f"{len(hidden):,} more registers that no drawn block uses are left out")
    return Layout(tuple(wires), tuple(columns), tuple(unfolding.brackets), "; ".join(omitted))


def _splitting(program: Program) -> _Splitting:
    """What turns operands into those on the picture's wires."""
    whole = program.registers[0]
    is_circuit = len(program.registers) == 1 and (is_gate_list(program) or is_imported(program))
    if not (is_circuit and program.body and 1 < whole.width <= _MOST_SPLIT_WIRES):
        return tuple
    singles = [Register(f"{whole.name}{place}", 1, whole.role) for place in range(whole.width)]
    works = {each.register.name for each in walk(program.body) if isinstance(each, Allocate)}
    if any(single.name in works for single in singles):
        return tuple

    def split(bits: Bits) -> list[Bits]:
        return [singles[place].bits for place in bits.places] if bits.register == whole else [bits]

    return lambda operands: tuple(part for bits in operands for part in split(bits))


def _slices(operands: list[Bits]) -> str:
    return "".join(str(bits).removeprefix(bits.name) for bits in operands)


def _column(block: Block, inverted: bool, rows: dict[Register, int], on_wires: _Splitting) -> Column:
    label, detail, _ = block.caption(inverted)
    # A block with no target acts on the sign, so its box sits on its last condition.
    sources, targets = (
        (block.sources, block.targets) if block.targets else (block.sources[:-1], block.sources[-1:])
    )
    sides: dict[int, tuple[list[Bits], list[Bits]]] = {}
    for side, operands in enumerate((sources, targets)):
        for bits in on_wires(operands):
            sides.setdefault(rows[bits.register], ([], []))[side].append(bits)
    marks: list[Mark] = []
    for mark in _marks(block, label, sides):
        above = marks[-1] if marks else None
        if above and above.shape == mark.shape == "box" and above.last + 1 == mark.first:
            text = (
                above.text if above.text == mark.text else clipped(f"{above.text},{mark.text[len(label) :]}")
            )
            marks[-1] = replace(above, last=mark.last, text=text)
        else:
            marks.append(mark)
    return Column(tuple(marks), detail, clipped(str(block), 200), inverted)


def _marks(block: Block, label: str, sides: dict[int, tuple[list[Bits], list[Bits]]]) -> Iterator[Mark]:
    for row, (read, written) in sorted(sides.items()):
        if not written:
            yield Mark("dot", row, row, clipped(_slices(read)))
        elif block.caption().is_flip and not read:
            yield Mark("plus", row, row, clipped(_slices(written)))
        else:
            arrow = "→" if read and block.targets else ""
            yield Mark("box", row, row, clipped(f"{label} {_slices(read)}{arrow}{_slices(written)}".strip()))
