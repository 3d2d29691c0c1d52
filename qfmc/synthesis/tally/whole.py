"""A tally with all its columns there at once."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from qfmc.arrays import Qubits
from qfmc.ir import Tally
from qfmc.ir.blocks.decode import Decode
from qfmc.ir.blocks.load import Load
from qfmc.ir.blocks.popcount import Popcount
from qfmc.ir.gates import NONE
from qfmc.synthesis import parts
from qfmc.synthesis.arithmetic.counter import in_blocks
from qfmc.synthesis.lookup.decode import ToLines
from qfmc.synthesis.lookup.load import FromLines
from qfmc.synthesis.lowering import Bound, Lowering, Menu, Series
from qfmc.synthesis.plan import Choices, Plan
from qfmc.synthesis.rounds import Rounds
from qfmc.synthesis.tally.feeding import feed_from
from qfmc.synthesis.tally.in_rounds import COUNTS_IN_ROUNDS
from qfmc.synthesis.tally.stages import Stages
from qfmc.synthesis.tape import Tape

_PARTS_OF_A_ROW = (2, 4, 8)
"""Into how many blocks to cut two rows that are ANDed. Past 8, their buffers are small beside the ANDs."""


class Whole(Lowering):
    """The plan's `decode`, `load` and `popcount` in turn, at the sum of their costs: the logarithmic-depth oracle.

    Two rows that are ANDed take a Toffoli a column, and may pass through buffers of `block` columns on the way.
    """

    name = "whole"

    def settings(self, block: Tally, menu: Menu) -> Iterator[Series]:
        """Each decode with each load that takes what it gives, and each popcount, stepping through theirs together."""
        stages = block.stages
        counts: list[list[Choices]] = [
            [{"popcount": name, **settings} for settings in series]
            for name, lowering in menu.lowerings("popcount", Popcount.lowerings).items()
            if _is_for_whole(name, menu)
            for series in lowering.settings(stages.count, menu)
        ]
        for loading, is_wide in _loadings(stages, menu):
            # A narrow load takes far more layers than a faster popcount could save, so it gets the leanest of each.
            for count in (
                counts if is_wide else {series[0]["popcount"]: series for series in counts if series}.values()
            ):
                yield _together(loading, count)
                if block.is_product and loading[0]["load"] in ("fan_out", "unary"):
                    sizes = [-(-len(block.weights) // n) or 1 for n in _PARTS_OF_A_ROW] if is_wide else [1]
                    ends = loading[len(loading) // 2 :][:1] if is_wide else [loading[0], loading[-1]]
                    if count is counts[-1] or "block" in menu.pins:
                        yield [
                            {**count[0], **end, "block": size, "reuse": True}
                            for end, size in product(ends, sizes)
                        ]

    def bound(self, block: Tally, plan: Plan) -> Bound:
        """The stages' bounds, one after another."""
        stages, columns = block.stages, len(block.weights)
        load = stages.load.lowering(plan)
        bound, loading = Bound(), load.bound(stages.load, plan)
        if stages.decode is not None:
            decode = stages.decode.lowering(plan)
            if isinstance(decode, ToLines) and isinstance(load, FromLines):
                bound = decode.lines_bound(stages.decode.pairs, plan)
                loading = Bound(columns).then(load.lines_bound(stages.load, plan))
            elif not (block.is_product and plan.decode == "direct"):
                bound = decode.bound(stages.decode, plan)
        if load.in_place:
            loading = Bound(columns).then(loading)
        if block.is_product:
            turns = -(-columns // plan.block)
            both = Bound(
                2 * loading.qubits, loading.depth, 2 * loading.toffolis, 2 * loading.cx, 2 * loading.scratch
            )
            if turns > 1:
                both = Bound(
                    2 * plan.block, loading.depth + 3 * turns, both.toffolis, both.cx / 2, 2 * plan.block
                )
            loading = both.then(Bound(columns, 1, columns))
        return bound.then(loading).then(stages.count.lowering(plan).bound(stages.count, plan))

    def __call__(self, tape: Tape, block: Tally, *addresses: Qubits) -> Qubits:
        stages = block.stages
        in_parts = block.is_product and tape.plan.block < len(stages.weights)
        bits = (_products_in_blocks if in_parts else _load_all)(tape, stages, addresses)
        with tape.stage("popcount"):
            return stages.result(tape, parts.popcount(tape, bits, stages.weights, stages.threshold))


def _is_for_whole(popcount: str, menu: Menu) -> bool:
    """Whether to try a popcount on a whole row. Some do better on a tally by a lowering of their own."""
    if popcount in COUNTS_IN_ROUNDS:
        return menu.pins.get("tally") == Whole.name
    return popcount != "phases" or menu.names("popcount", popcount)


def _loadings(stages: Stages, menu: Menu) -> Iterator[tuple[list[Choices], bool]]:
    """Each series of a decode and a load, and whether the load is a wide one."""
    decodes: list[tuple[Lowering | None, list[Choices]]] = [(None, [{}])]
    if stages.decode is not None:
        decodes = [
            (lowering, [{"decode": name, **settings} for settings in series])
            for name, lowering in menu.lowerings("decode", Decode.lowerings).items()
            if name != "direct" or stages.tally.is_product or menu.names("decode", name)
            for series in lowering.settings(stages.decode, menu)
        ]
    for name, load in menu.lowerings("load", Load.lowerings).items():
        for series in load.settings(stages.load, menu):
            loads: list[Choices] = [{"load": name, **settings} for settings in series]
            for decode, decoding in decodes:
                is_named = menu.names("load", name) or (
                    decode is not None and menu.names("decode", decode.name)
                )
                if decode is None or isinstance(decode, ToLines) == isinstance(load, FromLines) or is_named:
                    # The decode takes the load's span. Without a load's span to follow, it goes through its own.
                    yield _together(decoding[: 1 if "span" in loads[0] else None], loads), not load.in_place


def _together(first: list[Choices], second: list[Choices]) -> list[Choices]:
    """Step through two series at once; the shorter stays at its last. Where they differ, the longer has its way."""
    shorter, longer = sorted([first, second], key=len)
    return (
        [{**shorter[min(step, len(shorter) - 1)], **each} for step, each in enumerate(longer)]
        if shorter
        else []
    )


def _load_all(tape: Tape, stages: Stages, addresses: tuple[Qubits, ...]) -> Qubits:
    load = stages.load.lowering(tape.plan)
    with tape.stage("decode"):
        sources = stages.select(
            tape, addresses, as_lines=isinstance(load, FromLines) and not _is_direct(tape, stages)
        )
    with tape.stage("load"):
        buffers = [tape.allocate(len(stages.weights)) for _ in range(1 + stages.tally.is_product)]
        tape.x(buffers[0][stages.negated == 1])
        for source in sources:
            write = load.from_lines if source.is_lines and isinstance(load, FromLines) else load
            write(tape, source.selector, source.matrix, buffers[source.buffer])
    if len(buffers) == 1:
        return buffers[0]
    with tape.stage("and"):
        bits = tape.allocate(len(stages.weights))
        tape.ccx(buffers[0], buffers[1], bits)
    return bits


def _is_direct(tape: Tape, stages: Stages) -> bool:
    return stages.decode is not None and stages.tally.is_product and tape.plan.decode == "direct"


def _products_in_blocks(tape: Tape, stages: Stages, addresses: tuple[Qubits, ...]) -> Qubits:
    """All the ANDs, with the two rows passing through buffers of one block that are free again afterwards."""
    feed, count = feed_from(tape, stages, addresses), len(stages.weights)
    with tape.stage("and"):
        chosen = in_blocks(np.arange(count), tape.plan.block)
        chosen = np.vstack([chosen, np.full_like(chosen[:1], NONE)])  # a last, empty round clears the buffers
        bits, buffers = tape.allocate(count), [tape.allocate(chosen.shape[1]) for _ in range(2)]
        rounds = Rounds(tape)
        feed(rounds, chosen, buffers)
        when, slots = np.nonzero(chosen != NONE)
        rounds.add(when, [buffers[0][slots], buffers[1][slots]], bits)
        rounds.write()
        tape.release(np.concatenate(buffers))
    return bits
