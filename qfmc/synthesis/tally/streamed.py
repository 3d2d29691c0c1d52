"""A tally for a budget of tens to thousands of qubits: `streaming.stream` on the lines of `line_sum`."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import replace
from math import log2
from operator import neg

from qfmc.arrays import Qubits
from qfmc.ir import Tally
from qfmc.synthesis import networks, parts
from qfmc.synthesis.arithmetic.popcount import increments_bound, tree_bound
from qfmc.synthesis.lookup import decoders
from qfmc.synthesis.lookup.decode import ToLines
from qfmc.synthesis.lowering import Bound, Lowering, Menu, Series
from qfmc.synthesis.plan import UNLIMITED, Choices, Plan
from qfmc.synthesis.tally.line_sum import Counted, counted, lift
from qfmc.synthesis.tally.selectors import TABLE_SPAN, Selector
from qfmc.synthesis.tally.streaming import LineSum, Prepare, stream
from qfmc.synthesis.tally.whole import Whole
from qfmc.synthesis.tape import Tape

_COPY_SHARES = (0.0, 0.06, 0.15)
"""The shares of the room to try for copies of the lines. What is best depends on how unevenly they are used."""
_ONE_UNIT_SCRATCHES = (8, 4, 3, 2, 1)
"""Clean qubits for a single unit that has too few for a last tree."""
_LEAST_DIGITS = 24
"""With fewer digits, the rows' own weights are more columns than the XOR saves."""
_FEW_JOBS = 48
"""With fewer jobs, copies and a few more clean qubits make too little difference to try them all."""
_WORTH_BITS = 0.9
"""Biases as bits take further lines, so beside lines they are tried only if they leave this share of the work."""
_ROOM_PER_LINE = 8
"""With this many qubits for each row and each bit of the counter, no selector can beat a line for each row."""


def _counted(block: Tally, plan: Plan) -> Counted:
    key = "counted", plan.fuse_compare, plan.get("biases") == "bits"
    if key not in block.stages.notes:
        block.stages.notes[key] = counted(block, block.threshold if plan.fuse_compare else None, key[2])
    found: Counted = block.stages.notes[key]
    return found


def _ways(block: Tally, folded: LineSum, takes_lines: bool) -> list[str]:
    """The ways worth trying to count the rows' own weights. A folded one has at most a digit for every other bit."""
    if (
        not block.is_pair
        or folded.lines * folded.width / 4 < (1 - _WORTH_BITS) * folded.job_count * takes_lines
    ):
        return ["folded"]
    bits = _counted(block, Plan.of({"biases": "bits"})).total or folded
    if takes_lines:
        return ["folded", "bits"][: 1 + (bits.job_count < _WORTH_BITS * folded.job_count)]
    return ["bits" if bits.job_count < folded.job_count else "folded"]


def _units(total: LineSum, plan: Plan) -> int:
    return max(1, min(plan.block // 2, total.job_count))


def _whole_qubits(block: Tally) -> float:
    """The room in which `whole` is at its shallowest. A stream is there to save qubits, and takes more Toffolis."""
    if "whole" not in block.stages.notes:
        block.stages.notes["whole"] = (
            Whole().bound(block, Plan.of({"span": Menu().spans(UNLIMITED)[0]})).qubits
        )
    return float(block.stages.notes["whole"])


class Streamed(Lowering):
    """Count by XOR, `block` columns a round, each the unused one that is nearest to what its slot holds.

    n digits take n Toffolis to reduce to carries and to clear those, n more in the trees, and an add a round. The
    qubits are the selector's, `copies` more of its lines, 2 * block for slots and adders, and a counter.
    `select` is `lines`, a qubit for each of the S rows and a CX for each bit that changes; `grid`, about 4 sqrt(S)
    qubits and two Toffolis for each; or `walk`, only the rows' numbers and a unary iteration each round.
    """

    name = "stream"
    own_settings = {"select": ("lines", "grid", "walk"), "copies": int, "biases": ("folded", "bits")}  # noqa: RUF012
    selects: tuple[str, ...] = ("lines", "grid", "walk")

    def settings(self, block: Tally, menu: Menu) -> Iterator[Series]:
        """For each room, the most units that fit beside each selector and each share of copies."""
        if block.stages.count.digits < _LEAST_DIGITS and menu.pins.get("tally") != self.name:
            return
        if menu.pins.keys() & {"load", "popcount"}:  # it has neither as a part
            return
        if (folded := _counted(block, Plan()).total) is None:
            yield [{}]
            return
        narrow = {} if block.pairs is None else {"decode": "narrow"}
        decodes = ["ranges"] if block.by_ranges else ["grid", "table", "ranges"]
        is_pinned = bool(menu.pins.keys() - {"adder"})
        is_roomy = menu.room > _ROOM_PER_LINE * (folded.lines + folded.width) and not is_pinned
        stride = 3 if folded.job_count < _FEW_JOBS else 1
        shares, scratches = _COPY_SHARES[::stride], _ONE_UNIT_SCRATCHES[::-stride][::-1]
        for select in self.selects[: self.selects.count("lines") if is_roomy else None]:
            ways = _ways(block, folded, takes_lines=select == "lines" and block.pairs is not None)
            for way in ways:
                usual = {"select": select, **({"biases": way} if block.is_pair else {}), "reuse": True}
                for decode in decodes if select == "lines" and narrow else ():
                    yield from self._filling(block, menu, {**usual, "decode": decode}, shares)
                if is_roomy and narrow:
                    continue
                yield from self._filling(block, menu, usual | narrow, shares[: 1 if narrow else None])
                for count in scratches:  # each on its own: a walk with fewer can be the shallower
                    yield [{**usual, **narrow, "adder": "lean", "block": 2, "scratch": count}]

    def _filling(
        self, block: Tally, menu: Menu, choices: Choices, shares: tuple[float, ...]
    ) -> Iterator[Series]:
        if choices["select"] != "walk":  # beside a walk, the adders take no time to speak of
            for share in shares if choices["select"] == "lines" else shares[:1]:
                yield self._rungs(block, menu, {**choices, "adder": "fast"}, share)
        yield self._rungs(block, menu, {**choices, "adder": "lean"}, 0)

    def _rungs(self, block: Tally, menu: Menu, choices: Choices, share: float) -> Iterator[Choices]:
        """`choices` with the block and the copies that fill each room, as long as the decode fits too."""
        plan = Plan.of({**menu.pins, **choices})
        selector = Selector(block, _counted(block, plan), plan)
        total, kept, least = selector.counted.total, self._kept(selector), selector.least_room
        assert total is not None
        has_copies = selector.kind == "lines" and plan.adder == "fast"
        most = total.qubits(total.job_count + total.width, UNLIMITED) / (1 - share)  # all in one round
        if not menu.names("tally", self.name):
            most = min(most, _whole_qubits(block) - kept)
        most = max(
            least,
            most if selector.kind == "lines" else min(most, _ROOM_PER_LINE * (total.lines + total.width)),
        )
        first = bisect_left(
            menu.rooms, -int(most) - kept, key=neg
        )  # the rooms before it are all more than `most`
        for offered in menu.rooms[max(0, first - 1) :]:
            room = min(offered - kept, int(most))
            units = total.units_within(room - int(share * room))
            if not units or room < least:
                return
            spare = room - total.qubits(units, UNLIMITED)
            yield {
                **choices,
                "block": 2 * units,
                "copies": spare if has_copies else max(0, spare + least - room),
            }

    def _kept(self, selector: Selector) -> int:
        """The qubits beside the stream's own."""
        return selector.qubits

    def bound(self, block: Tally, plan: Plan) -> Bound:
        """The qubits are exact. A new column is taken to differ from the last in two lines, and a first in more."""
        selector = Selector(block, _counted(block, plan), plan)
        total = selector.counted.total
        if total is None:
            return Bound(1)
        jobs, units, copies = total.job_count, _units(total, plan), plan.get("copies", 0)
        rounds, tree = -(-jobs // units), tree_bound(units, plan)
        add = increments_bound(1, total.carries + 2, plan.scratch).toffolis
        depth = (
            max(1, jobs / units) * (2 * tree.depth + 4 + add * (1 if plan.adder == "fast" else 2))
            - tree.depth
        )
        toffolis = jobs + tree.toffolis * jobs / units + (rounds - 1) * (0.9 * (units + tree.toffolis) + add)
        loads = min(3 * jobs + units * total.ones / (4 * jobs + 1), total.ones / 2)
        if selector.kind == "lines":
            depth += loads / (total.lines + copies)
        elif selector.kind == "grid":
            depth, toffolis = depth + loads / total.lines**0.5, toffolis + 1.5 * loads
        else:
            walks = min(rounds * total.lines, loads) * (2 + 4 / (1 + plan.scratch))
            depth, toffolis = depth + walks + loads, toffolis + walks
        qubits = self._kept(selector) + copies + total.qubits(units, plan.scratch)
        cx = loads * (selector.kind == "lines") + 3 * tree.toffolis * (2 * rounds - 1) + rounds * add / 2
        key = "decode", plan.decode, plan.scratch
        if key not in block.stages.notes:
            block.stages.notes[key] = _decode_bound(block, plan)
        decoding: Bound = block.stages.notes[key]
        return decoding.then(Bound(qubits, depth, toffolis, cx))

    def __call__(self, tape: Tape, block: Tally, *addresses: Qubits) -> Qubits:
        plan = tape.plan
        selector = Selector(block, _counted(block, plan), plan)
        if selector.counted.total is None:
            return networks.constant(tape, selector.counted.is_inverted)
        room = plan.get("copies", 0) + selector.counted.total.qubits(
            _units(selector.counted.total, plan), plan.scratch
        )
        with tape.following(replace(plan, span=UNLIMITED, reuse=True)):
            tape.reserve(self._kept(selector) + room)
            return self._write(tape, selector, addresses, room)

    def _write(self, tape: Tape, selector: Selector, addresses: tuple[Qubits, ...], room: int) -> Qubits:
        with tape.stage("decode"):
            prepare = selector.from_addresses(tape, addresses, room)
        return _count(tape, selector, prepare)


class InIndex(Streamed):
    """As `stream`, in the index's own qubits: the narrowest for all but tiny tables.

    The index becomes the right row's number where it lies, and its upper bits, which are then zero, serve as work
    qubits. That saves all the index's qubits but one, for two walks over the rows and an adder.
    """

    name = "in_index"
    overwrites = True
    selects = ("grid", "walk")

    def settings(self, block: Tally, menu: Menu) -> Iterator[Series]:
        """Those of `stream`, where the budget is tight enough for it to matter."""
        if _fits_index(block) and menu.pins.get("decode", "narrow") == "narrow":
            yield from super().settings(block, menu)

    def _kept(self, selector: Selector) -> int:
        return selector.qubits - (len(selector.tally.sources[0]) - 1) * _fits_index(selector.tally)

    def _write(self, tape: Tape, selector: Selector, addresses: tuple[Qubits, ...], room: int) -> Qubits:
        pairs, (index, *_) = selector.tally.pairs, addresses
        if pairs is None or not _fits_index(selector.tally):
            return super()._write(tape, selector, addresses, room)
        with tape.stage("decode"):
            left, is_pair = decoders.in_index(tape, index, pairs, max(0, room - len(index)))
        with tape.lending(index[pairs.row_width :]):
            with tape.stage("decode"):
                prepare = selector.from_numbers(tape, [left, index[: pairs.row_width]])
            result, masked = _count(tape, selector, prepare), tape.allocate(1)
            tape.ccx(result, is_pair, masked)
        return masked


def _fits_index(block: Tally) -> bool:
    """Whether the index can become a row's number, and a padded index may count anything before it is masked."""
    pairs = block.pairs
    return (
        pairs is not None
        and bool(block.threshold)
        and pairs.row_width <= len(block.sources[0]) <= 2 * pairs.row_width
    )


def _count(tape: Tape, selector: Selector, prepare: Prepare) -> Qubits:
    block, plan, total = selector.tally, selector.plan, selector.counted.total
    assert total is not None
    units = _units(total, plan)
    scratch = min(plan.scratch, total.adder_qubits(units))
    with tape.following(replace(plan, scratch=scratch, reuse=True)), tape.stage("popcount"):
        result = stream(tape, total, units, prepare)
        if selector.counted.is_inverted:
            result = networks.filled(tape, result)
            tape.x(result)
        if block.threshold is None:
            return result
        return (
            networks.filled(tape, result)
            if plan.fuse_compare
            else parts.at_least(tape, result, block.threshold + lift(block))
        )


def _decode_bound(block: Tally, plan: Plan) -> Bound:
    """The decode's gates. Its qubits are counted with the stream's."""
    decode = block.stages.decode
    if decode is None:
        return Bound()
    lowering = decode.lowering(plan)
    if isinstance(lowering, ToLines):
        bound = lowering.lines_bound(decode.pairs, replace(plan, span=TABLE_SPAN))
        # A table is uncomputed at once. Without copies, the runs' lines load their offsets one after another.
        extra = {
            "table": bound._replace(depth=bound.depth / 2),
            "ranges": Bound(depth=decode.pairs.rows / 2 + log2(decode.pairs.count)),
        }
        bound = bound.then(extra.get(plan.decode, Bound()))
    else:
        bound = lowering.bound(decode, plan)
    return bound._replace(qubits=0, scratch=0)
