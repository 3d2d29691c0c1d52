"""The tally for a budget of tens to thousands of qubits: its settings, and the stream put together.

A stream selects the rows, and then adds up the digits of their XOR a few at a time:

    counted         which sum, in which digits
    through_tree    the digits go through a counting tree, which is the shallowest wherever there are several rounds
    through_units   or through full adders into a counter: for one round, the fewest qubits, or the fewest Toffolis
    stream_sizes    which of the two a plan means, and how large each can be in a given room
"""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from operator import neg
from typing import ClassVar, get_args

from qfmc.arrays import Qubits
from qfmc.ir import Tally
from qfmc.synthesis import networks, parts
from qfmc.synthesis.lookup import decoders
from qfmc.synthesis.lowering import Bound, Lowering, Menu, Series
from qfmc.synthesis.plan import UNLIMITED, Choices, Plan
from qfmc.synthesis.tally import select
from qfmc.synthesis.tally.count import Biases, Sum
from qfmc.synthesis.tally.counted import biases_to_try, counted, lift, planned
from qfmc.synthesis.tally.select import Form, Selector
from qfmc.synthesis.tally.stream_sizes import (
    Filler,
    best_tree,
    counting_bound,
    few_units,
    most_room,
    most_units,
    one_round,
    stream_of,
)
from qfmc.synthesis.tally.whole import Whole
from qfmc.synthesis.tape import Tape

_STRETCHES = ((1,), (1.08, 1.2, 1.5))
"""Multiples of the fewest rounds, in two series. More rounds leave qubits for copies of the lines, and only a circuit
shows whether that pays, since it depends on how unevenly the lines are used."""
_ONE_UNIT_SCRATCHES = (8, 4, 3, 2, 1)
"""Clean qubits for a single unit that cannot have one for each carry of the counter."""
_LEAST_DIGITS = 24
"""With fewer digits, the rows' own weights are more columns than the XOR saves."""
_ROOM_WITH_COPIES = 1.2
"""Times a single round's least room, that in which it has copies enough to beat a counting tree."""
_ROOM_PER_LINE = 8
"""With this many qubits for each row and each bit of the counter, no selector can beat a line for each row."""


class Streamed(Lowering):
    """Count by XOR, a few digits a round, each the unused one that is nearest to what its qubit holds.

    With `rounds`, the n digits go through a counting tree of at most `height` levels: 2n Toffolis, two layers a level
    in each round, and 2n / rounds qubits. Otherwise units take `block` digits a round, in 2 * block qubits and a
    counter. Beside those come the selector's qubits, and `copies` more of its lines. `select` is the form of the
    selector, and `biases` the way to count the rows' own weights.
    """

    name = "stream"
    own_settings: ClassVar = {
        "select": get_args(Form),
        "copies": range(UNLIMITED),
        "biases": get_args(Biases),
        "rounds": int,
        "height": int,
    }
    forms: tuple[Form, ...] = ("lines", "classes", "grid", "walk")

    def settings(self, block: Tally, menu: Menu) -> Iterator[Series]:
        """For each selector, decode and adder, the series that fill each room; then single units with few qubits."""
        if block.stages.count.digits < _LEAST_DIGITS and not menu.names("tally", self.name):
            return
        if menu.pins.keys() & {"load", "popcount"}:  # it has neither as a part
            return
        folded = counted(block, "folded", True).jobs
        if folded is None:
            yield [{}]
            return
        width = folded.digits.width
        is_roomy = menu.room > _ROOM_PER_LINE * (folded.digits.lines + width) and not menu.binding
        for form in self.forms:
            if (is_roomy and form != "lines") or not select.suits(block, form, menu):
                continue
            ways = biases_to_try(block, folded, form)
            is_ample = any(_fits_at_once(block, each, menu.room) for each in ways)
            needs_rounds = bool(menu.binding) or not is_ample
            for biases in ways:
                usual = {"select": form, **({"biases": biases} if block.is_pair else {}), "reuse": True}
                decodes = select.decodes(block, form)
                for decode in decodes:
                    yield from self._series(block, menu, {**usual, **decode}, needs_rounds)
                if not is_roomy:
                    narrow = decodes[0] if block.pairs is None or form == "classes" else {"decode": "narrow"}
                    # Each on its own: a walk with fewer can be the shallower.
                    for count in _ONE_UNIT_SCRATCHES:
                        yield [{**usual, **narrow, "adder": "lean", "block": 2, "scratch": count}]

    def _series(self, block: Tally, menu: Menu, choices: Choices, needs_rounds: bool) -> Iterator[Series]:
        """For one selector and decode: the shallow streams, and then those with few Toffolis.

        Beside a walk, the adders take no time to speak of. Beside a grid, their Toffolis are few.
        """
        form, fast, lean = choices["select"], {**choices, "adder": "fast"}, {**choices, "adder": "lean"}

        def trees(chosen: Choices, stretches: tuple[float, ...]) -> Series:
            # Any number of rounds says that it is a tree, which decides the qubits that are kept beside it.
            tree = {**chosen, "rounds": 1}
            fill = partial(best_tree, block, menu.plan(tree), menu.pins, stretches)
            return self._filling(block, menu, tree, fill)

        if form == "lines" and (menu.binding or menu.room < _whole_qubits(block)):
            yield self._filling(block, menu, fast, one_round)
        if form != "walk" and needs_rounds:
            yield from (trees(fast, stretches) for stretches in _STRETCHES)
            # A tree has no Toffoli that could be measured away.
            is_measured = menu.pins.get("adder") == "fresh"
            yield self._filling(block, menu, fast, partial(most_units, True) if is_measured else few_units)
        if form in ("lines", "walk"):
            yield self._filling(block, menu, lean, partial(most_units, False))
        if form == "lines" and needs_rounds:
            yield trees(lean, _STRETCHES[0])

    def _filling(self, block: Tally, menu: Menu, choices: Choices, fill: Filler) -> Iterator[Choices]:
        """`choices` with the sizes that `fill` each room."""
        plan = menu.plan(choices)
        (total, jobs, _), form = planned(block, plan), select.form_of(block, plan)
        if jobs is None:
            return
        kept, least = self._kept(total, plan), select.least_room(total, plan, form)
        most: float = most_room(jobs)
        if not menu.names("tally", self.name):  # a stream is there to save qubits, and takes more Toffolis
            most = min(most, _whole_qubits(block) - kept)
        if form != "lines":
            most = min(most, _ROOM_PER_LINE * (jobs.digits.lines + jobs.digits.width))
        most = max(least, int(most))
        too_large = bisect_left(menu.rooms, -most - kept, key=neg)  # one of these will do for all
        for offered in menu.rooms[max(0, too_large - 1) :]:
            room = min(offered - kept, most)
            sizes = fill(jobs, room) if room >= least else None
            if sizes is None:
                return
            if sizes["copies"] < least:  # the decode's room is made up by copies, if need be
                lacking = least - stream_of(jobs, Plan.of(sizes)).qubits(0)
                sizes = {**sizes, "copies": max(sizes["copies"], lacking)}
            yield {**choices, **sizes}

    def _kept(self, total: Sum, plan: Plan) -> int:
        """The qubits beside the stream's own."""
        return select.kept_qubits(total, plan, select.form_of(total.tally, plan))

    def bound(self, block: Tally, plan: Plan) -> Bound:
        """The decode, then the rounds. The qubits are exact."""
        total, jobs, _ = planned(block, plan)
        if jobs is None:
            return Bound(1)
        stream = stream_of(jobs, plan)
        room = stream.qubits(copies := plan.get("copies", 0))
        counting = counting_bound(block, stream, plan, copies)
        return select.bound(block, plan, room).then(counting._replace(qubits=self._kept(total, plan) + room))

    def __call__(self, tape: Tape, block: Tally, *addresses: Qubits) -> Qubits:
        plan = tape.plan
        total, jobs, is_inverted = planned(block, plan)
        if jobs is None:
            return networks.constant(tape, is_inverted)
        room = stream_of(jobs, plan).qubits(plan.get("copies", 0))
        with tape.following(replace(plan, span=UNLIMITED, reuse=True)):
            tape.reserve(self._kept(total, plan) + room)
            return self._write(tape, block, addresses, room)

    def _write(self, tape: Tape, block: Tally, addresses: tuple[Qubits, ...], room: int) -> Qubits:
        """Select on the `room` qubits that the stream has yet to use, and count."""
        total, form = planned(block, tape.plan).total, select.form_of(block, tape.plan)
        return _count(tape, block, select.select(tape, total, addresses, form, room))


class InIndex(Streamed):
    """As `stream`, in the index's own qubits: the narrowest for all but tiny tables.

    The index becomes the right row's number where it lies, and its upper bits, which are then zero, serve as work
    qubits. That saves all the index's qubits but one, for two walks over the rows and an adder.
    """

    name = "in_index"
    overwrites = True
    forms = ("grid", "walk")

    def settings(self, block: Tally, menu: Menu) -> Iterator[Series]:
        """Those of `stream`, where the index can be used so."""
        if _fits_index(block) and menu.pins.get("decode", "narrow") == "narrow":
            yield from super().settings(block, menu)

    def _kept(self, total: Sum, plan: Plan) -> int:
        if not self._uses_index(total.tally, plan):
            return super()._kept(total, plan)
        # One qubit says whether the index is a pair's. The last sum of a counting tree leaves none for the result.
        own = 2 if plan.get("rounds") else 1
        return super()._kept(total, plan) + own - len(total.tally.sources[0])

    def _uses_index(self, block: Tally, plan: Plan) -> bool:
        """Whether it differs from `stream` under `plan`: the other selectors need no row's number."""
        return _fits_index(block) and select.form_of(block, plan) in self.forms

    def bound(self, block: Tally, plan: Plan) -> Bound:
        """That of `stream`, and a further walk over the rows, there and back, that writes half an index at each."""
        bound = super().bound(block, plan)
        if block.pairs is None or not self._uses_index(block, plan) or not bound.depth:
            return bound
        rows = block.pairs.rows
        return bound.then(Bound(depth=rows * len(block.sources[0]) / 2, toffolis=rows))

    def _write(self, tape: Tape, block: Tally, addresses: tuple[Qubits, ...], room: int) -> Qubits:
        pairs, index = block.pairs, addresses[0]
        if pairs is None or not self._uses_index(block, tape.plan):
            return super()._write(tape, block, addresses, room)
        total, form = planned(block, tape.plan).total, select.form_of(block, tape.plan)
        with tape.stage("decode"):
            decode = partial(decoders.in_index, tape, index, pairs, max(0, room - len(index)))
            left, is_pair = tape.once((self.name, total, index.tobytes(), room), decode)
        with tape.lending(index[pairs.row_width :]):
            with tape.stage("decode"):
                selectors = select.from_numbers(tape, total, [left, index[: pairs.row_width]], form)
            # A padded index leaves any numbers.
            selectors = [each._replace(is_paired=False) for each in selectors]
            result, masked = _count(tape, block, selectors), tape.allocate(1)
            tape.ccx(result, is_pair, masked)
        tape.take_back(index)  # a grid also releases the lower bits
        return masked


def _fits_at_once(block: Tally, biases: Biases, room: int) -> bool:
    """Whether `room` holds the lines and a single round with its copies. More rounds are then only deeper."""
    jobs = counted(block, biases, True).jobs
    return jobs is not None and room >= jobs.digits.lines + _ROOM_WITH_COPIES * jobs.qubits_at_once


def _fits_index(block: Tally) -> bool:
    """Whether the index can become a row's number, and a padded index may count anything before it is masked."""
    pairs = block.pairs
    return (
        pairs is not None
        and bool(block.threshold)
        and pairs.row_width <= len(block.sources[0]) <= 2 * pairs.row_width
    )


def _whole_qubits(block: Tally) -> float:
    """The room in which `whole` is at its shallowest."""
    widest = Plan(span=Menu().spans(UNLIMITED)[0])
    return block.stages.once("whole", lambda: Whole().bound(block, widest).qubits)


def _count(tape: Tape, block: Tally, selectors: list[Selector]) -> Qubits:
    """Stream the digits, and turn their sum into the tally's result."""
    plan = tape.plan
    _, jobs, is_inverted = planned(block, plan)
    assert jobs is not None
    with tape.stage("popcount"):
        result = stream_of(jobs, plan).write(tape, selectors, plan.get("copies", 0))[jobs.digits.exact_from :]
        if is_inverted:
            result = networks.filled(tape, result)
            tape.x(result)
        if block.threshold is None:
            return result
        if plan.fuse_compare:
            return networks.filled(tape, result)
        return parts.at_least(tape, result, block.threshold + lift(block))
