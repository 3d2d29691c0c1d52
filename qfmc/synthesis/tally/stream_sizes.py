"""How large a stream is: the sizes that fill a room of qubits, and the stream that a plan's sizes stand for."""

from collections.abc import Callable
from math import ceil
from operator import itemgetter

from qfmc.ir import Tally
from qfmc.synthesis.arithmetic.forest import forest_of, forests_within, planted
from qfmc.synthesis.lowering import Bound
from qfmc.synthesis.plan import Choices, Plan
from qfmc.synthesis.tally.load import changes_bound
from qfmc.synthesis.tally.through_tree import ThroughTree
from qfmc.synthesis.tally.through_units import Jobs, ThroughUnits

_TREE_ROOM_PER_BIT = 4
"""With this many qubits for each bit of the counter, half are left for a counting tree's leaves, and it beats units."""
_COPIES_PER_LEAF = 2
"""With so many copies of the lines, hardly a leaf waits for one."""
_ONE_ROUND_ROOM = 1.4
"""A single round is offered up to this many times its least room. With more copies than that, `whole` is better."""


def stream_of(jobs: Jobs, plan: Plan) -> ThroughTree | ThroughUnits:
    """A counting tree if `plan` gives it `rounds`. Else units, which take two new digits each for a `block` of them."""
    digits = jobs.digits
    if plan.get("rounds"):
        return ThroughTree(digits, forest_of(digits.addends, plan))
    return ThroughUnits(jobs, max(1, min(plan.block // 2, len(jobs))), plan.scratch)


Filler = Callable[[Jobs, int], Choices | None]
"""Gives the sizes of a stream that fills a room, or None if there is none that fits."""


def most_room(jobs: Jobs) -> int:
    """The room past which no stream is worth trying."""
    return int(_ONE_ROUND_ROOM * jobs.qubits_at_once) + _TREE_ROOM_PER_BIT * jobs.digits.width


def best_tree(
    block: Tally, plan: Plan, pins: Choices, stretches: tuple[float, ...], jobs: Jobs, room: int
) -> Choices | None:
    """The counting tree that should be the shallowest in `room`, and the rest of that as copies.

    For each height, the fewest rounds that fit are taken times each of `stretches`. With the `lean` adder, it is the
    one with the fewest Toffolis instead.
    """
    digits, is_pinned = jobs.digits, bool(pins.keys() & {"rounds", "block"})
    is_fast = plan.adder != "lean"
    options: list[tuple[float, Choices]] = []
    for densest in forests_within(digits.addends, room, pins):
        tried = {densest.rounds} if is_pinned else {ceil(stretch * densest.rounds) for stretch in stretches}
        for rounds in sorted(tried):
            forest = planted(digits.addends, rounds, densest.height)
            if forest.qubits() <= room or is_pinned:
                most = _COPIES_PER_LEAF * forest.leaves if is_fast else 0
                copies = pins.get("copies", min(max(0, room - forest.busy_qubits), most))
                bound = counting_bound(block, ThroughTree(digits, forest), plan, copies)
                sizes = {**forest.settings(pins), "copies": copies}
                options.append((bound.depth if is_fast else bound.toffolis, sizes))
    return min(options, key=itemgetter(0))[1] if options else None


def most_units(has_copies: bool, jobs: Jobs, room: int) -> Choices | None:
    """The most units that fit `room`, and perhaps the rest of it as copies."""
    units = jobs.units_within(room)
    spare = room - ThroughUnits(jobs, units).qubits(0)
    return {"block": 2 * units, "copies": spare if has_copies else 0} if units else None


def one_round(jobs: Jobs, room: int) -> Choices | None:
    """A unit for every job, if that fits `room`."""
    return most_units(True, jobs, room) if room >= jobs.qubits_at_once else None


def few_units(jobs: Jobs, room: int) -> Choices | None:
    """Units in no more than the room in which they can be shallower than a counting tree."""
    return most_units(True, jobs, min(room, _TREE_ROOM_PER_BIT * jobs.digits.width))


def counting_bound(block: Tally, stream: ThroughTree | ThroughUnits, plan: Plan, copies: int) -> Bound:
    """The gates of a stream's rounds, with their loads."""
    return changes_bound(block, stream.digits.lines, stream.traffic, plan, copies).then(stream.bound(plan))
