"""The tally for a tiny table in the fewest qubits: its columns are loaded and counted in batches, as they are."""

from collections.abc import Iterator
from functools import partial

from qfmc.arrays import Qubits
from qfmc.ir import Tally
from qfmc.ir.blocks.popcount import Popcount
from qfmc.synthesis import parts
from qfmc.synthesis.arithmetic.counter import count_fed
from qfmc.synthesis.arithmetic.popcount import batches_bound, increments_bound
from qfmc.synthesis.lookup.decode import ToLines
from qfmc.synthesis.lookup.load import one_hot_bound
from qfmc.synthesis.lowering import Bound, Lowering, Menu, Series, scratches, steps
from qfmc.synthesis.plan import Choices, Plan
from qfmc.synthesis.tally.load import columns_bound, form_for_rounds, load_columns
from qfmc.synthesis.tally.select import is_direct, select
from qfmc.synthesis.tape import Tape

COUNTS_IN_ROUNDS = ("blocked", "sequential")
"""The popcounts that keep a running counter, and so need only a few columns at a time."""
_SPAN = 16
"""The uses of a line's copy in one round: about the layers that the round's tree leaves for loading."""
_MOST_STEPS = 4000
"""Pairs times columns past which a walk over all pairs for each column is too deep to be worth the qubits it saves."""


class InRounds(Lowering):
    """Load `block` columns into slots, and count them by the `blocked` or the `sequential` popcount.

    It costs that popcount, two Toffolis for each digit of two ANDed rows, and a load of each round's differences. With
    `sequential` and `unary` it needs only the rows' numbers, a counter, and a slot for each factor. With `direct` it
    walks the pair's index, and needs no rows' numbers either.
    """

    name = "rounds"

    def settings(self, block: Tally, menu: Menu) -> Iterator[Series]:
        """Ever smaller batches, and then one digit at a time with ever fewer clean qubits."""
        stages, counts = block.stages, menu.lowerings("popcount", Popcount.lowerings)
        narrow: Choices = {} if block.pairs is None else {"decode": "narrow"}
        direct: list[Choices] = [{"decode": "direct"}] if _walks_the_index(block) else []
        by_walk = {"load": "unary", "reuse": True}
        # A stream does better than batches with the same qubits, unless rows are ANDed and too few for it.
        is_named = menu.names("popcount", "blocked") or "tally" in menu.pins
        if "blocked" in counts and (block.is_product or is_named):
            digits = stages.count.digits
            sizes = [
                size for size in dict.fromkeys(-(-digits // n) for n in steps(2, digits)) if size > 1
            ] or [2]
            loadings = [{**decode, **by_walk} for decode in direct]
            if is_named or menu.binding or block.pairs is None:  # after a decode, batches by walks never win
                loadings.insert(0, {**narrow, **by_walk})
            if menu.pins.get("load", "fan_out") == "fan_out":
                wide = {} if block.pairs is None else {"decode": "ranges" if block.by_ranges else "table"}
                loadings.insert(0, {**wide, "load": "fan_out", "reuse": True, "span": _SPAN})
            for loading in loadings:
                yield [{**loading, "popcount": "blocked", "adder": "lean", "block": size} for size in sizes]
        if "sequential" in counts:
            enough = max(stages.count.counter_width, *map(len, block.sources)) - 1
            for decode in [narrow, *direct]:
                yield [
                    {**decode, **by_walk, "popcount": "sequential", "scratch": n} for n in scratches(enough)
                ]

    def bound(self, block: Tally, plan: Plan) -> Bound:
        """The decode, the slots, and in each round a load, the ANDs there and back, and an add into the counter."""
        stages, selecting = block.stages, Bound()
        digits, width = stages.count.digits, stages.count.counter_width
        by_lines = form_for_rounds(plan) == "lines"
        if stages.decode is not None and not is_direct(stages.columns, plan):
            decode = stages.decode.lowering(plan)
            if by_lines and isinstance(decode, ToLines):
                selecting, by_lines = decode.lines_bound(stages.decode.pairs, plan), False
            else:
                selecting = decode.bound(stages.decode, plan)
        if by_lines:
            selecting = selecting.then(one_hot_bound(stages.load.used_rows))
        if not digits:
            return selecting.then(Bound(1))
        size = 1 if plan.popcount == "sequential" else min(digits, plan.block)
        counting = (
            increments_bound(digits, width, plan.scratch) if size == 1 else batches_bound(digits, width, plan)
        )
        if block.is_product:
            counting = Bound(size if size > 1 else 0, 2 * digits / size, 2 * digits).then(counting)
        loading = columns_bound(block, plan, size, digits / size)
        return selecting.then(Bound(_factors(block) * size)).then(loading).then(counting)

    def __call__(self, tape: Tape, block: Tally, *addresses: Qubits) -> Qubits:
        stages, total = block.stages, block.stages.columns
        size = 1 if tape.plan.popcount == "sequential" else tape.plan.block
        feed = partial(load_columns, tape, total, select(tape, total, addresses, form_for_rounds(tape.plan)))
        weights, threshold = total.unsigned()
        with tape.stage("popcount"):
            counted = count_fed(tape, weights, parts.fused(tape, threshold), size, feed, _factors(block))
            return stages.result(tape, parts.compared(tape, counted, threshold))


def _walks_the_index(block: Tally) -> bool:
    """Whether to try the loads on the pair's index, with no decode. That is the narrowest there is for ANDed rows."""
    if block.pairs is None or not block.is_product:
        return False
    return block.pairs.count <= 4 * block.pairs.rows or block.pairs.count * len(block.weights) <= _MOST_STEPS


def _factors(block: Tally) -> int:
    """The buffers whose AND is a column."""
    return 2 if block.is_product else 1
