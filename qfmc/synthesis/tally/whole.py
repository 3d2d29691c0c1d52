"""The tally for a few qubits a column: every column has a qubit at once, and one tree counts them all."""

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
from qfmc.synthesis.arithmetic.counter import in_batches
from qfmc.synthesis.lookup.decode import ToLines
from qfmc.synthesis.lookup.load import FromLines
from qfmc.synthesis.lowering import Bound, Lowering, Menu, Series
from qfmc.synthesis.plan import Choices, Plan
from qfmc.synthesis.rounds import Rounds
from qfmc.synthesis.tally.count import Sum
from qfmc.synthesis.tally.in_rounds import COUNTS_IN_ROUNDS
from qfmc.synthesis.tally.load import columns_bound, form_for_rounds, load_all, load_columns
from qfmc.synthesis.tally.select import is_direct, select
from qfmc.synthesis.tally.stages import Stages
from qfmc.synthesis.tape import Tape

_PARTS_OF_A_ROW = (2, 4, 8)
"""Into how many batches to cut two rows that are ANDed. Past 8, their buffers are small beside the ANDs."""


class Whole(Lowering):
    """The plan's `decode`, `load` and `popcount` in turn, at the sum of their costs: the logarithmic-depth oracle.

    An XOR of two rows is loaded into one buffer. Two rows that are ANDed take a buffer each, and a Toffoli and a qubit
    for each column's AND. With `block`, they pass through buffers of only so many columns, which saves up to two qubits
    in three.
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
        # A narrow load takes far more layers than a faster popcount could save, so it gets the leanest of each.
        leanest = [*{series[0]["popcount"]: series for series in counts if series}.values()]
        for loading, is_wide in _loadings(stages, menu):
            for count in counts if is_wide else leanest:
                yield _together(loading, count)
                if block.is_product and count and loading and (count is counts[-1] or "block" in menu.pins):
                    yield _in_batches(block, loading, count[0])

    def bound(self, block: Tally, plan: Plan) -> Bound:
        """The three stages' bounds, one after another, and the ANDs between the last two."""
        stages, columns = block.stages, len(block.stages.columns.weights)
        load, selecting = stages.load.lowering(plan), Bound()
        decode = (
            None if stages.decode is None or is_direct(stages.columns, plan) else stages.decode.lowering(plan)
        )
        if stages.decode is not None and isinstance(decode, ToLines) and isinstance(load, FromLines):
            selecting = decode.lines_bound(stages.decode.pairs, plan)
            loading = Bound(columns).then(load.lines_bound(stages.load, plan))
        else:
            selecting = selecting if decode is None else decode.bound(stages.decode, plan)
            loading = Bound(columns if load.in_place else 0).then(load.bound(stages.load, plan))
        if block.is_product and plan.block < columns:
            rounds = -(-columns // plan.block)
            slots = Bound(2 * plan.block, rounds, scratch=2 * plan.block)
            loading = Bound(columns).then(columns_bound(block, plan, plan.block, rounds + 1)).then(slots)
            loading = loading.then(Bound(toffolis=columns))
        elif plan.load == "unary":
            buffers = Bound(3 * columns, 1, columns) if block.is_product else Bound(columns)
            loading = buffers.then(columns_bound(block, plan, columns, 1))
        elif block.is_product:  # the two loads run side by side
            both = Bound(*(2 * figure for figure in loading))._replace(depth=loading.depth)
            loading = both.then(Bound(columns, 1, columns))
        return selecting.then(loading).then(stages.count.lowering(plan).bound(stages.count, plan))

    def __call__(self, tape: Tape, block: Tally, *addresses: Qubits) -> Qubits:
        stages, total = block.stages, block.stages.columns
        if block.is_product and tape.plan.block < len(total.weights):
            bits = _products_in_rounds(tape, total, addresses)
        else:
            bits = _all_columns(tape, total, addresses)
        with tape.stage("popcount"):
            return stages.result(tape, parts.popcount(tape, bits, *total.unsigned()))


def _is_for_whole(popcount: str, menu: Menu) -> bool:
    """Whether to try a popcount on a whole row. Some do better on a tally by a lowering of their own."""
    if popcount in COUNTS_IN_ROUNDS:
        return menu.pins.get("tally") == Whole.name
    return popcount not in ("phases", "counting_tree") or menu.names("popcount", popcount)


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
                    follows = any("span" in each for each in loads)
                    yield _together(decoding[:1] if follows else decoding, loads), not load.in_place


def _in_batches(block: Tally, loading: list[Choices], count: Choices) -> list[Choices]:
    """The series in which two ANDed rows pass through small buffers, if the load of `loading` can work in rounds."""
    if loading[0]["load"] == "fan_out":  # with middling copies, since the rounds take layers anyway
        ends, sizes = (
            [loading[len(loading) // 2]],
            [max(1, -(-len(block.weights) // n)) for n in _PARTS_OF_A_ROW],
        )
    elif loading[0]["load"] == "unary":
        ends, sizes = [loading[0], loading[-1]], [1]
    else:
        return []
    return [{**count, **end, "block": size, "reuse": True} for end, size in product(ends, sizes)]


def _together(first: list[Choices], second: list[Choices]) -> list[Choices]:
    """Step through two series at once; the shorter stays at its last. Where they differ, the longer has its way."""
    shorter, longer = sorted([first, second], key=len)
    if not shorter:
        return []
    return [{**shorter[min(step, len(shorter) - 1)], **each} for step, each in enumerate(longer)]


def _all_columns(tape: Tape, total: Sum, addresses: tuple[Qubits, ...]) -> Qubits:
    """A qubit for each column, with the rows loaded in one go."""
    takes_lines = isinstance(total.tally.stages.load.lowering(tape.plan), FromLines)
    buffers = load_all(tape, total, select(tape, total, addresses, "lines" if takes_lines else "walk"))
    if len(buffers) == 1:
        return buffers[0]
    with tape.stage("and"):
        bits = tape.allocate(len(total.weights))
        tape.ccx(buffers[0], buffers[1], bits)
    return bits


def _products_in_rounds(tape: Tape, total: Sum, addresses: tuple[Qubits, ...]) -> Qubits:
    """A qubit for each column's AND, with the two rows passing through `block` slots that are free again afterwards."""
    selectors, count = select(tape, total, addresses, form_for_rounds(tape.plan)), len(total.weights)
    with tape.stage("and"):
        chosen = in_batches(np.arange(count), tape.plan.block)
        chosen = np.vstack([chosen, np.full_like(chosen[:1], NONE)])  # a last, empty round clears the slots
        bits, buffers = tape.allocate(count), [tape.allocate(chosen.shape[1]) for _ in range(2)]
        rounds = Rounds(tape)
        load_columns(tape, total, selectors, rounds, chosen, buffers)
        when, slots = np.nonzero(chosen != NONE)
        rounds.add(when, [buffers[0][slots], buffers[1][slots]], bits)
        rounds.write()
        tape.release(np.concatenate(buffers))
    return bits
