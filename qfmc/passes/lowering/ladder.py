"""The plans worth trying for a program, from fully parallel to a few dozen qubits.

The list never depends on the budget. That is why a larger budget cannot give a deeper circuit.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from math import log2
from typing import Any

from qfmc.ir import Compare, Decode, Exclude, Flag, Load, Popcount, Program, Reflect, Tally
from qfmc.ir.statements import blocks_of
from qfmc.passes.lowering.carry_save import digits, tree_qubits
from qfmc.passes.lowering.networks import selection_span
from qfmc.passes.lowering.plan import STREAMED, UNLIMITED, Plan

_SMALL = 256
"""Up to this many table cells, every plan is built; bounds are too rough to be of use."""
_LARGE = 200_000
"""Past this many ones, plans that differ by only a few layers are not worth building one by one."""
_WIDTH_PER_LINE = 16


@dataclass
class Shape:
    """The sizes that decide which plans differ, each the largest of any block."""

    ports: int = 0
    rows: int = 0
    columns: int = 0
    digits: int = 0
    """The binary digits of a count's weights: the bits that it must add up."""
    tree_qubits: int = 0
    """The summands of a tree and its adders."""
    ones: int = 0
    pairs: int = 0
    lines: int = 0
    """Over all blocks: rows, columns and digits, which is what a parallel circuit's width follows."""
    computed_blocks: int = 0
    compares: bool = False
    conjunctions: bool = False
    products: bool = False
    by_ranges: bool = False

    @staticmethod
    def of(program: Program) -> "Shape":
        shape = Shape(ports=sum(register.width for register in program.registers))
        for block in blocks_of(program.body):
            sizes = {"rows": 0, "columns": 0, "digits": 0}
            tables = (
                block.tables
                if isinstance(block, Tally)
                else (block.table,)
                if isinstance(block, Load)
                else ()
            )
            if tables:
                sizes.update(rows=max(table.rows for table in tables), columns=tables[0].columns)
                shape.ones = max(shape.ones, *(table.ones for table in tables))
            if isinstance(block, Exclude):
                sizes.update(rows=max(1, len(block.indices)), columns=1)
            if isinstance(block, Popcount | Tally):
                sizes["digits"] = len(digits(block.weighting.values)[0])
                shape.tree_qubits = max(
                    shape.tree_qubits, tree_qubits(block.weighting.values, block.threshold)
                )
            if isinstance(block, Decode | Tally) and block.pairs is not None:
                sizes["rows"] = block.pairs.rows
                shape.pairs = max(shape.pairs, block.pairs.count)
                shape.by_ranges |= block.by_ranges
            for name, size in sizes.items():
                setattr(shape, name, max(size, getattr(shape, name)))
            shape.lines += (
                sizes["rows"] + max(sizes["columns"], sizes["digits"]) + sum(map(len, block.operands))
            )
            shape.computed_blocks += any(sizes.values())
            shape.conjunctions |= isinstance(block, Flag | Reflect)
            shape.compares |= isinstance(block, Compare)
            shape.products |= isinstance(block, Tally) and block.is_pair and block.biases is None
        return shape

    @property
    def default_budget(self) -> int:
        return self.ports + _WIDTH_PER_LINE * self.lines

    @property
    def is_small(self) -> bool:
        return max(1, self.rows) * max(1, self.columns, self.digits) + self.pairs <= _SMALL

    def least_width(self, plan: Plan) -> int:
        """A little under the qubits that `plan` allocates, so that hopeless plans are not started."""
        if self.is_small or self.computed_blocks > 1:
            return 0
        factors, width = 1 + self.products, 0.0
        if plan.popcount in STREAMED:
            width += (1 + factors) * (1 if plan.popcount == "sequential" else min(plan.block, self.digits))
        elif plan.popcount == "tree":
            width += self.tree_qubits + 2 * self.products * min(plan.block, self.columns)
        if self.pairs and plan.load == "fan_out":
            per_pair = 1 + 2.5 / selection_span(plan) if plan.decode == "table" else 0
            width += per_pair * self.pairs + (3 if plan.decode == "ranges" else 1) * self.rows
        if (
            plan.load == "fan_out" and plan.block == UNLIMITED
        ):  # copies of the lines, and parts of the columns
            copies = self.ones / plan.span
            width += factors * (copies + (copies - self.columns / 2) * (copies > self.columns))
        return self.ports + int(0.95 * width)

    def is_no_shallower(self, plan: Plan, other: Plan) -> bool:
        """Whether `plan` is fully parallel and cannot beat the depth of `other`, which is much like it."""
        is_parallel = (plan.load, plan.popcount, plan.block) == ("fan_out", "tree", UNLIMITED)
        if not is_parallel or replace(plan, decode=other.decode, span=other.span) != other:
            return False
        if plan.decode == other.decode:  # while lines need many copies, a longer span only adds layers
            return other.span + 4 <= plan.span and 12 <= plan.span <= self.ones / (8 * max(1, self.rows))
        # Ranges take some 30 layers more than a table, and a unit of span is worth two at most.
        return (plan.decode, other.decode) == ("ranges", "table") and other.span <= min(32, plan.span + 12)

    def least_cost(self, plan: Plan) -> dict[str, float]:
        """Bounds, set well below what is ever measured, on the depth and the Toffolis of `plan`."""
        depth, toffolis = 0.0, 1.0 * self.digits + 2 * self.pairs * (plan.decode == "table")
        if plan.popcount in STREAMED and self.digits:
            block = 1 if plan.popcount == "sequential" else min(plan.block, self.digits)
            depth = 2 * -(-self.digits // block) * (5 * log2(block) + 4)
            toffolis += 1.5 * self.digits
        elif plan.block < self.columns:
            depth = 8 * self.columns / plan.block
        if self.pairs and plan.decode in ("narrow", "direct"):
            depth += 8 * self.rows
        return {"depth": depth, "toffoli": toffolis}


def families(
    shape: Shape, pinned: Mapping[str, Any], least_span: int, toffolis_first: bool
) -> list[list[Plan]]:
    """Series of plans, each from wide to narrow, with the `pinned` choices in all of them.

    The likeliest winners come first, so that the bounds can rule out the rest.
    """
    seen: set[Plan] = set()
    result, fixed = [], {**_irrelevant(shape), **pinned}
    for family in _families(shape, least_span, toffolis_first):
        plans = dict.fromkeys(replace(plan, **fixed) for plan in family)
        result.append([plan for plan in plans if plan not in seen])
        seen.update(plans)
    return [family for family in result if family]


def _steps(first: int, last: int) -> list[int]:
    """Powers of two and their halfway points from `first`, up to the first that reaches `last`."""
    steps = [size for power in range(31) for size in (2 << power, 3 << power) if size >= first]
    return steps[: 1 + sum(size < last for size in steps)]


def _families(shape: Shape, least_span: int, toffolis_first: bool) -> Iterator[list[Plan]]:
    wide = ["table"] * (not shape.by_ranges) + ["ranges"] * (shape.by_ranges or shape.pairs > 2 * shape.rows)
    narrow = ["narrow"] + ["direct"] * (shape.products and shape.pairs <= 4 * shape.rows)
    loads = ["select_swap"] * (shape.rows >= 8 * shape.columns > 0 and not shape.pairs) + ["fan_out"]
    spans = _steps(least_span, max(shape.rows, shape.columns, shape.pairs))
    spans = [span for span in spans if not 4 < span < 12 or shape.ones <= _LARGE]
    for decode in wide[::-1] if toffolis_first else wide:
        for load in loads:
            for reuse in (False, True)[: 1 + (shape.computed_blocks > 1)]:
                yield [Plan(decode, load, span=span, reuse=reuse) for span in spans]

    frugal = Plan(compare="ripple", span=UNLIMITED, reuse=True)
    blocks = list(dict.fromkeys(-(-shape.digits // rounds) for rounds in _steps(2, shape.digits)))
    blocks = [block for block in blocks if block > 1]
    yield [replace(frugal, decode="narrow")]
    if shape.products:
        yield [
            replace(frugal, decode=wide[-1], span=16, block=-(-shape.columns // n) or 1) for n in (2, 4, 8)
        ]
    for decode, span in (wide[0], 16), (wide[-1], 48), (wide[-1], UNLIMITED), ("narrow", UNLIMITED):
        yield [replace(frugal, decode=decode, popcount="blocked", span=span, block=block) for block in blocks]
    for decode in narrow:
        unary = replace(frugal, decode=decode, load="unary")
        yield [replace(unary, scratch=n) for n in (UNLIMITED, 0)[: 1 + (shape.columns <= 64)]]
        if shape.products:
            yield [replace(unary, block=1, scratch=scratch) for scratch in (UNLIMITED, 0)]
        yield [replace(unary, popcount="blocked", block=block) for block in blocks if block <= 4 * shape.rows]
        yield [replace(unary, popcount="sequential", block=1, scratch=n) for n in (UNLIMITED, 8, 4, 2, 1, 0)]


def _irrelevant(shape: Shape) -> dict[str, Any]:
    """The default choice for each kind of block that the program does not have."""
    absent = {
        "decode": not shape.pairs,
        "load": not shape.rows,
        "span": not shape.rows,
        "popcount": not shape.digits,
        "block": not shape.digits,
        "compare": not shape.compares,
        "scratch": not (shape.rows or shape.digits or shape.conjunctions),
    }
    return {name: getattr(Plan, name) for name, missing in absent.items() if missing}
