"""The tally for a budget of tens to thousands of qubits: its settings, its cost, and the stream put together."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import replace
from math import hypot, log2, sqrt
from operator import attrgetter, neg
from typing import ClassVar, NamedTuple, get_args

from qfmc.arrays import Qubits
from qfmc.ir import Tally
from qfmc.synthesis import networks, parts
from qfmc.synthesis.arithmetic.popcount import batch_tree_bound, increments_bound
from qfmc.synthesis.lookup import decoders
from qfmc.synthesis.lookup.decode import ToLines
from qfmc.synthesis.lookup.walk_cost import Walk
from qfmc.synthesis.lowering import Bound, Lowering, Menu, Series
from qfmc.synthesis.plan import UNLIMITED, Choices, Plan
from qfmc.synthesis.tally import select
from qfmc.synthesis.tally.count import Biases, Sum
from qfmc.synthesis.tally.digits import SLOTS, Digits
from qfmc.synthesis.tally.select import Form, Selector
from qfmc.synthesis.tally.streaming import stream
from qfmc.synthesis.tally.whole import Whole
from qfmc.synthesis.tape import Tape

_COPY_SHARES = (0.0, 0.06, 0.15)
"""The shares of the room to try for copies of the lines. What is best depends on how unevenly they are used."""
_ONE_UNIT_SCRATCHES = (8, 4, 3, 2, 1)
"""Clean qubits for a single unit that has too few for a last tree."""
_LEAST_DIGITS = 24
"""With fewer digits, the rows' own weights are more columns than the XOR saves."""
_WORTH_BITS = 0.9
"""Biases as bits take further lines, so beside lines they are tried only if they leave this share of the work."""
_ROOM_PER_LINE = 8
"""With this many qubits for each row and each bit of the counter, no selector can beat a line for each row."""
_OVERLAP = 0.25
"""The share of the first round's load that runs while the decode ends or the first adders begin."""


class _Counted(NamedTuple):
    """What a stream adds up, and how the tally's result follows."""

    total: Sum
    digits: Digits | None
    """None if the result is the same on every input: zero, before it is inverted."""
    is_inverted: bool
    """Whether the result is the complement of the digits' sum."""


def _counted(block: Tally, biases: Biases, is_fused: bool) -> _Counted:
    """The sum whose top bit is the comparison or, unless it `is_fused` with one, whose bits are the lifted count."""
    threshold = block.threshold if is_fused else None

    def work_out() -> _Counted:
        total = block.stages.stated.by_xor().lightened(threshold)
        low, high = total.extremes()
        total = total.in_columns(biases)
        if threshold is None and not block.is_pair:
            return _Counted(total, Digits.of(total, 0, max(1, high.bit_length()), 0), False)
        # Minus a number is the complement of one less; twice a number starts one bit higher.
        if threshold is None:
            doubled = 1 if block.is_product else 0
            width = max(doubled + 1, (_lift(block) - low).bit_length())
            return _Counted(total, Digits.of(total, -1 - _lift(block), width, doubled), True)
        least = total.least(threshold)
        if not low < least <= high:
            return _Counted(total, None, (least <= low) != block.is_pair)
        # 2^top + sum - least has this bit where sum >= least.
        top = max(least - low - 1, high - least).bit_length()
        return _Counted(total, Digits.of(total, (1 << top) - least, top + 1, top), block.is_pair)

    return block.stages.once(("counted", biases, threshold), work_out)


def _lift(block: Tally) -> int:
    """What is added to a count so that it is never negative, as one with biases can be."""
    return 0 if block.biases is None else int(block.weighting.values.sum())


def _planned(block: Tally, plan: Plan) -> _Counted:
    return _counted(block, plan.get("biases", "folded"), plan.fuse_compare)


def _form(plan: Plan) -> Form:
    form: Form = plan.get("select", "lines")
    return form


def _units(digits: Digits, plan: Plan) -> int:
    """A unit takes two new digits in each round, so `block` digits a round are half as many units."""
    return max(1, min(plan.block // 2, digits.job_count))


class Streamed(Lowering):
    """Count by XOR, `block` digits a round, each the unused one that is nearest to what its slot holds.

    `streaming` has the gates. n digits are n / 2 jobs, each with a Toffoli for its carry and one to clear that, and a
    full adder in the round's tree, there and back: 2n Toffolis, and an add into the counter in each of the n / block
    rounds. The qubits are the selector's, `copies` more of its lines, 2 * block for slots and adders, and a counter.
    `select` is the form of the selector, and `biases` the way to count the rows' own weights.
    """

    name = "stream"
    own_settings: ClassVar = {
        "select": get_args(Form),
        "copies": range(UNLIMITED),
        "biases": get_args(Biases),
    }
    forms: tuple[Form, ...] = ("lines", "grid", "walk")

    def settings(self, block: Tally, menu: Menu) -> Iterator[Series]:
        """For each selector, decode and adder, the series that fills each room; then single units with few qubits."""
        if block.stages.count.digits < _LEAST_DIGITS and not menu.names("tally", self.name):
            return
        if menu.pins.keys() & {"load", "popcount"}:  # it has neither as a part
            return
        folded = _counted(block, "folded", True).digits
        if folded is None:
            yield [{}]
            return
        is_roomy = menu.room > _ROOM_PER_LINE * (folded.lines + folded.width) and not menu.binding
        for form in self.forms:
            if is_roomy and form != "lines":
                continue
            for biases in _biases_to_try(block, folded, form):
                usual = {"select": form, **({"biases": biases} if block.is_pair else {}), "reuse": True}
                decodes: list[Choices] = [{}]
                if block.pairs is not None:
                    names = ["ranges"] if block.by_ranges else ["grid", "table", "ranges"]
                    decodes = [{"decode": name} for name in (names if form == "lines" else ["narrow"])]
                for decode in decodes:
                    if form != "walk":  # beside a walk, the adders take no time to speak of
                        for share in _COPY_SHARES if form == "lines" else [0]:
                            yield self._filling(block, menu, {**usual, **decode, "adder": "fast"}, share)
                    if form != "grid":  # a grid's Toffolis are far more than lean adders save
                        yield self._filling(block, menu, {**usual, **decode, "adder": "lean"}, 0)
                if not is_roomy:
                    narrow = {} if block.pairs is None else {"decode": "narrow"}
                    # Each on its own: a walk with fewer can be the shallower.
                    for count in _ONE_UNIT_SCRATCHES:
                        yield [{**usual, **narrow, "adder": "lean", "block": 2, "scratch": count}]

    def _filling(self, block: Tally, menu: Menu, choices: Choices, share: float) -> Iterator[Choices]:
        """`choices` with the most units that fit each room beside a `share` of it, and the rest as copies."""
        plan = menu.plan(choices)
        (total, digits, _), form = _planned(block, plan), _form(plan)
        if digits is None:
            return
        kept, least = self._kept(total, plan), select.least_room(total, plan, form)
        most = digits.qubits(digits.job_count + digits.width) / (1 - share)  # all in one round
        if not menu.names("tally", self.name):  # a stream is there to save qubits, and takes more Toffolis
            most = min(most, block.stages.once("whole", lambda: _whole_qubits(block)) - kept)
        if form != "lines":
            most = min(most, _ROOM_PER_LINE * (digits.lines + digits.width))
        most = max(least, int(most))
        too_large = bisect_left(menu.rooms, -most - kept, key=neg)  # one of these will do for all
        for offered in menu.rooms[max(0, too_large - 1) :]:
            room = min(offered - kept, most)
            units = digits.units_within(room - int(share * room))
            if not units or room < least:
                return
            spare = room - digits.qubits(units)
            # No copies, but those that make up the decode's room.
            if form != "lines" or choices["adder"] != "fast":
                spare = max(0, spare + least - room)
            yield {**choices, "block": 2 * units, "copies": spare}

    def _kept(self, total: Sum, plan: Plan) -> int:
        """The qubits beside the stream's own."""
        return select.kept_qubits(total, plan, _form(plan))

    def bound(self, block: Tally, plan: Plan) -> Bound:
        """The decode, then the rounds. The qubits are exact.

        With J jobs on U units there are J / U rounds. Each has four layers of Toffolis and CXs in the units, a tree on
        U carries there and back, and an add; the last has the tree one way only. The add's lower bits are ready while
        the tree still works on its upper ones, so only the counter's bits above the tree's take time, up and down.
        An add has six CXs for each bit of the tree's sum.
        """
        total, digits, _ = _planned(block, plan)
        if digits is None:
            return Bound(1)
        jobs, units, copies = digits.job_count, _units(digits, plan), plan.get("copies", 0)
        rounds, tree = -(-jobs // units), batch_tree_bound(units, plan)
        add = increments_bound(1, digits.carries + 2, plan.scratch).toffolis
        add_depth = add * (1 if plan.adder == "fast" else 1.5) + max(0, digits.carries + 2 - log2(units))
        depth = max(0, jobs / units - 1) * (4 + 2 * tree.depth + add_depth) + tree.depth
        toffolis = (
            jobs + tree.toffolis * jobs / units + (rounds - 1) * (0.9 * (units + tree.toffolis) + 2 * add)
        )
        # In each level of a tree, and in each add, a late input costs a second Toffoli.
        if plan.adder == "fast":
            toffolis += rounds * log2(1 + units) / 2
        cx = tree.cx * (2 * rounds - 1) + (rounds - 1) * (1.5 * units + 6 * log2(units))
        loading = _load_bound(block, digits, units, plan)
        room = copies + digits.qubits(units, plan.scratch)
        scratch = min(plan.scratch + room, len(block.sources[0]))  # more is of no use to a decode
        decoding = block.stages.once(
            ("decode", plan.decode, scratch), lambda: _decode_bound(block, replace(plan, scratch=scratch))
        )
        return decoding.then(loading).then(Bound(self._kept(total, plan) + room, depth, toffolis, cx))

    def __call__(self, tape: Tape, block: Tally, *addresses: Qubits) -> Qubits:
        plan = tape.plan
        total, digits, is_inverted = _planned(block, plan)
        if digits is None:
            return networks.constant(tape, is_inverted)
        room = plan.get("copies", 0) + digits.qubits(_units(digits, plan), plan.scratch)
        with tape.following(replace(plan, span=UNLIMITED, reuse=True)):
            tape.reserve(self._kept(total, plan) + room)
            return self._write(tape, block, addresses, room)

    def _write(self, tape: Tape, block: Tally, addresses: tuple[Qubits, ...], room: int) -> Qubits:
        """Select on the `room` qubits that the stream has yet to use, and count."""
        total = _planned(block, tape.plan).total
        return _count(tape, block, select.select(tape, total, addresses, _form(tape.plan), room))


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
        saved = len(total.tally.sources[0]) - 1 if _uses_index(total.tally, plan) else 0
        return super()._kept(total, plan) - saved

    def bound(self, block: Tally, plan: Plan) -> Bound:
        """That of `stream`, and a further walk over the rows, there and back, that writes half an index at each."""
        bound = super().bound(block, plan)
        if block.pairs is None or not _uses_index(block, plan) or not bound.depth:
            return bound
        rows = block.pairs.rows
        return bound.then(Bound(depth=rows * len(block.sources[0]) / 2, toffolis=rows))

    def _write(self, tape: Tape, block: Tally, addresses: tuple[Qubits, ...], room: int) -> Qubits:
        pairs, index = block.pairs, addresses[0]
        if pairs is None or not _uses_index(block, tape.plan):
            return super()._write(tape, block, addresses, room)
        total = _planned(block, tape.plan).total
        with tape.stage("decode"):
            left, is_pair = decoders.in_index(tape, index, pairs, max(0, room - len(index)))
        with tape.lending(index[pairs.row_width :]):
            with tape.stage("decode"):
                selectors = select.from_numbers(
                    tape, total, [left, index[: pairs.row_width]], _form(tape.plan)
                )
            result, masked = _count(tape, block, selectors), tape.allocate(1)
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


def _uses_index(block: Tally, plan: Plan) -> bool:
    """Whether `in_index` differs from `stream` under `plan`: lines need no row's number."""
    return _fits_index(block) and _form(plan) != "lines"


def _biases_to_try(block: Tally, folded: Digits, form: Form) -> list[Biases]:
    """The ways to count the rows' own weights that can be the best.

    Folded weights are at most a job for every four bits of all the lines' weights, which is all that `bits` can save.
    """
    if not block.is_pair:
        return ["folded"]
    adds_lines = form == "lines" and block.pairs is not None
    if adds_lines and folded.lines * folded.width / 4 < (1 - _WORTH_BITS) * folded.job_count:
        return ["folded"]
    jobs = (_counted(block, "bits", True).digits or folded).job_count
    if adds_lines:
        return ["folded", "bits"] if jobs < _WORTH_BITS * folded.job_count else ["folded"]
    return ["bits"] if jobs < folded.job_count else ["folded"]


def _whole_qubits(block: Tally) -> float:
    """The room in which `whole` is at its shallowest."""
    return Whole().bound(block, Plan(span=Menu().spans(UNLIMITED)[0])).qubits


def _count(tape: Tape, block: Tally, selectors: list[Selector]) -> Qubits:
    """Stream the digits, and turn their sum into the tally's result."""
    plan = tape.plan
    _, digits, is_inverted = _planned(block, plan)
    assert digits is not None
    units = _units(digits, plan)
    scratch = min(plan.scratch, digits.adder_qubits(units))
    with tape.following(replace(plan, scratch=scratch)), tape.stage("popcount"):
        result = stream(tape, digits, units, selectors, plan.get("copies", 0))
        if is_inverted:
            result = networks.filled(tape, result)
            tape.x(result)
        if block.threshold is None:
            return result
        if plan.fuse_compare:
            return networks.filled(tape, result)
        return parts.at_least(tape, result, block.threshold + _lift(block))


def _load_bound(block: Tally, digits: Digits, units: int, plan: Plan) -> Bound:
    """The loads of all rounds of a stream. The factors are the least that were measured on the benchmarks."""
    loads, rounds = digits.least_loads(units), max(1, digits.job_count / units)
    if _form(plan) == "lines":
        # A round waits for its busiest line, which has 1.5 times its share, and for its busiest slot. Parities that the
        # slots share save some 40% of the CXs, and up to 60% with many spare qubits to hold them. A copy takes a CX.
        copies = plan.get("copies", 0)
        lines = digits.lines + copies
        by_line, by_slot = 1.5 * loads / lines, loads / (2 * units)
        depth = hypot(by_line, by_slot)
        return Bound(
            depth=depth * (1 - _OVERLAP / rounds),
            cx=loads * (0.42 + 0.16 * digits.lines / lines) + min(copies, loads / 4),
        )
    # A Toffoli on either side, and those of different slots and half lines run together.
    if _form(plan) == "grid":
        return Bound(depth=loads / sqrt(min(units, digits.lines)), toffolis=1.5 * loads)
    # Each side has its own walk, with the adders' qubits, which are clean meanwhile.
    rows = max(table.rows for table in block.tables)
    bits = len(block.sources[0]) if block.pairs is None else block.pairs.row_width
    ones = loads / rounds / len(block.tables)
    walk = Walk(bits, rows, min(rows, ones), SLOTS * units, ones)
    scratch = min(plan.scratch, digits.adder_qubits(units))
    # The decode may leave one more.
    each = min(walk.bound(scratch), walk.bound(scratch + 1), key=attrgetter("depth"))
    # The end of one walk cancels against the start of the next.
    return Bound(0, 0.85 * each.depth, 0.8 * each.toffolis, each.cx / 2).times(rounds * len(block.sides))


def _decode_bound(block: Tally, plan: Plan) -> Bound:
    """The gates of the decode within a room. Its qubits are counted with the stream's."""
    decode = block.stages.decode
    if decode is None:
        return Bound()
    lowering = decode.lowering(plan)
    if isinstance(lowering, ToLines):
        bound = lowering.lines_bound(decode.pairs, replace(plan, span=select.TABLE_SPAN))
        if plan.decode == "table":  # it is uncomputed at once, and half of that overlaps the first round
            bound = bound.then(bound._replace(depth=bound.depth / 2))
        elif plan.decode == "ranges":  # without copies, the runs' lines load their offsets one after another
            bound = bound.then(Bound(depth=decode.pairs.rows / 2 + log2(decode.pairs.count)))
    else:
        bound = lowering.bound(decode, plan)
    return bound._replace(qubits=0, scratch=0)
