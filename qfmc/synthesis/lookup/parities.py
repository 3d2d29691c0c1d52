"""Make a load from select lines cheaper by what its columns have in common.

With a line for each row of a table, a column's entry is a *parity*: the XOR of the lines of the rows in which it has a
1. Written plainly that is a CX for each 1. There are these ways to spend fewer:

    share           XOR two lines once, if many columns have both
    spanning_tree   start a column from a copy of a like one, and load only the rows in which they differ
    in_paths        where columns take turns on a qubit, let each be followed by the one most like it
    nearest_first   the same for full adders, whose sums are further columns

All of this compares columns, each a vector with a bit for every row, and XORs columns together. So each row is
transformed on its own, and no two rows are ever combined.
"""

import numpy as np

from qfmc.arrays import BitMatrix, Indices, Numbers, Qubits, Words
from qfmc.ir.gates import NONE
from qfmc.ir.table import pack, unpack
from qfmc.jit import quadratic_kernel
from qfmc.synthesis.tape import Tape

NEIGHBOURS = 2048
"""How many columns are compared at a time. Columns come sorted, so those far apart are seldom alike."""
_FEW_NEIGHBOURS = 256
"""The same where a slot is filled only once or twice, so that it needs a near column but no long path of them."""
_LEAST_GAIN = 8
"""The CXs that a shared parity must save. Making it holds up every use of its two lines by a layer."""
_WORTH_A_LINE = 0.3
"""The share of a line's uses that it must have in common with another for their XOR to beat a copy of it."""


def share(tape: Tape, lines: Qubits, uses: BitMatrix, spare: int = 0) -> tuple[Qubits, BitMatrix]:
    """Other lines, and a sparser `uses[column, line]` that gives the same XORs of them. It overwrites `lines`.

    1. A CX XORs one line, the giver, into another, the taker. A column that used both now uses only the taker, and one
       that used only the taker now needs the giver too. That gains 2 (uses together) - (the taker's uses) CXs. The best
       such step is taken for as long as it gains enough.
    2. Up to `spare` new qubits each hold the XOR of the busiest line and the one most often used with it. That costs
       two CXs, and saves one in every column that uses both.
    """
    words, qubits = pack(np.ascontiguousarray(uses.T)), lines.tolist()

    def common(line: int) -> Numbers:
        counts: Numbers = np.bitwise_count(words & words[line]).sum(axis=1, dtype=np.int64)
        return counts

    as_floats = uses.astype(np.float32)  # a product of floats is far quicker, and exact up to 2^24 columns
    together = (as_floats.T @ as_floats).astype(np.int64)
    while len(words):
        gains = 2 * together - together.diagonal()[:, None]
        np.fill_diagonal(gains, 0)
        taker, giver = divmod(int(gains.argmax()), len(words))
        if gains[taker, giver] < _LEAST_GAIN:
            break
        tape.cx(qubits[giver], qubits[taker])
        words[giver] ^= words[taker]
        together[giver] = together[:, giver] = common(giver)
    for _ in range(spare if len(words) else 0):
        busiest = int(np.bitwise_count(words).sum(axis=1).argmax())
        counts = common(busiest)
        own, counts[busiest] = counts[busiest], 0
        partner = int(counts.argmax())
        if counts[partner] < max(_LEAST_GAIN, _WORTH_A_LINE * own):
            break
        qubits.append(tape.qubit())
        tape.cx(qubits[busiest], qubits[-1])
        tape.cx(qubits[partner], qubits[-1])
        both = words[busiest] & words[partner]
        words[[busiest, partner]] ^= both
        words = np.vstack([words, both])
    return np.array(qubits, np.int32), np.ascontiguousarray(unpack(words, len(uses)).T)


def spanning_tree(columns: Words) -> tuple[Indices, Indices]:
    """An order of `columns`, and for each the earlier one to start from, or NONE to start from zero.

    A column costs a CX for each row in which it differs from its parent, and one to copy the parent. From zero it costs
    its 1s. The cheapest choice of parents is a minimum spanning tree, which is sought among `NEIGHBOURS` at a time.
    """
    order, parents = np.arange(len(columns)), np.full(len(columns), NONE)
    costs = np.bitwise_count(columns).sum(axis=1, dtype=np.int64)
    _prim(columns, order, parents, costs, NEIGHBOURS)
    return order, parents


_PAIRS, _NIBBLES, _BYTES, _ONES = (np.uint64((1 << 64) // n) for n in (3, 5, 17, 255))
"""The masks 0x55.., 0x33.., 0x0f.. and 0x01.. of a count of ones, which compiles to one instruction."""
_1, _2, _4, _56 = map(np.uint64, (1, 2, 4, 56))


@quadratic_kernel
def _prim(columns: Words, order: Indices, parents: Indices, costs: Numbers, window: int) -> None:
    """Prim's algorithm, in place: each column in `order` is followed by the cheapest of the next `window`.

    `costs` starts as each column's cost from zero, and falls as better `parents` are found.
    """
    for done in range(len(order)):
        newest, stop, best = order[done], min(len(order), done + window), done + 1
        for place in range(done + 1, stop):
            other, cost = order[place], 1
            for w in range(columns.shape[1]):
                x = columns[newest, w] ^ columns[other, w]
                x -= x >> _1 & _PAIRS
                x = (x & _NIBBLES) + (x >> _2 & _NIBBLES)
                cost += np.int64(  # type: ignore[assignment]
                    ((x + (x >> _4)) & _BYTES) * _ONES >> _56
                )
            if cost < costs[other]:
                costs[other], parents[other] = cost, newest
            if costs[other] < costs[order[best]]:
                best = place
        if best < len(order):
            order[done + 1], order[best] = order[best], order[done + 1]


def nearest_first(columns: Words, exponents: Numbers, jobs: Numbers, inverse: Words) -> Words:
    """Deal `columns` out to full adders. Returns, for each job, the lines to XOR into each of its unit's three slots.

    A *unit* is three qubits, its *slots*, that do one full adder in each round, and a *job* is one such use. A row of
    `jobs` is a unit, an exponent, and how many columns of that exponent it takes. `exponents` has each column's, in
    ascending order.

    With columns a, b and c, the slots hold a, a xor b and a xor c, and the unit then leaves their XOR, a new column, in
    the first. Slots are not cleared between jobs, so a column costs a CX for each line in which it makes the slot
    change. Each slot greedily takes the unused column for which those are fewest.

    XOR with `inverse` changes no column's value, so a change is costed with or without it, whichever is less.
    """
    units, words = int(jobs[:, 0].max(initial=0)) + 1, columns.shape[1]
    changes = np.zeros((len(jobs), 3, words), np.uint64)
    pool, costs = np.zeros((words, len(columns) + units), np.uint64), np.zeros(len(columns) + units, np.int64)
    slots, waiting = np.zeros((units, 3, words), np.uint64), np.zeros(units, np.int64)
    starts = np.searchsorted(exponents, np.arange(int(exponents.max(initial=0)) + 2))
    lines = int(np.bitwise_count(inverse).sum())
    window = NEIGHBOURS if len(jobs) > 2 * units else _FEW_NEIGHBOURS
    _deal(columns, starts, jobs, inverse, lines, window, pool, costs, slots, waiting, changes)
    return changes


@quadratic_kernel
def _deal(
    columns: Words,
    starts: Indices,
    jobs: Numbers,
    inverse: Words,
    lines: int,
    window: int,
    pool: Words,
    costs: Numbers,
    slots: Words,
    waiting: Numbers,
    changes: Words,
) -> None:
    """The loop of `nearest_first`, which fills in `changes`.

    The columns of exponent e begin at `starts[e]`. About `window` of them are on offer at a time in `pool[:, :size]`,
    word by word so that many are compared at once. `slots` has what each slot holds. A unit's sum is `waiting` for that
    unit's next job, where it costs nothing, and is offered to other slots only when the pool runs dry.
    """
    words, size, unseen, exponent = columns.shape[1], 0, 0, -1
    for job in range(len(jobs)):
        unit, inputs = jobs[job, 0], jobs[job, 2]
        if jobs[job, 1] != exponent:
            exponent, size = jobs[job, 1], 0
            unseen = starts[exponent]
            for other in range(len(waiting)):
                waiting[other] = 0
        for slot in range(3):
            while size < window and unseen < starts[exponent + 1]:
                for w in range(words):
                    pool[w, size] = columns[unseen, w]
                size, unseen = size + 1, unseen + 1
            if slot == 0 and waiting[unit]:
                waiting[unit] = 0
                continue
            for other in range(len(waiting) if size == 0 and slot < inputs else 0):
                for w in range(words if waiting[other] else 0):
                    pool[w, size] = slots[other, 0, w]
                size, waiting[other] = size + waiting[other], 0
            change = changes[job, slot]
            for w in range(words):  # for now: the column that would need no change
                change[w] = slots[unit, slot, w] ^ slots[unit, 0, w] if slot else slots[unit, 0, w]
            if slot < inputs:
                first = max(0, size - window)
                offered = costs[: size - first]
                for place in range(len(offered)):
                    offered[place] = 0
                for w in range(words):
                    candidates, wanted = pool[w, first:size], change[w]
                    for place in range(len(offered)):
                        x = candidates[place] ^ wanted
                        x -= x >> _1 & _PAIRS
                        x = (x & _NIBBLES) + (x >> _2 & _NIBBLES)
                        offered[place] += np.int64(((x + (x >> _4)) & _BYTES) * _ONES >> _56)
                least = 1 << 62  # a cost in the upper half, and its place in the lower
                for place in range(len(offered)):
                    cost = min(offered[place], lines + 1 - offered[place]) if lines else offered[place]
                    least = min(least, (cost << 32) + place)
                best = first + (least & 0xFFFFFFFF)
                size -= 1
                for w in range(words):
                    change[w] ^= pool[w, best]
                    pool[w, best] = pool[w, size]
            for w in range(words):
                if inputs == 1 and slot:  # a lone column passes through: its other slots are not read
                    change[w] = 0
                slots[unit, slot, w] ^= change[w]
        for w in range(words if inputs > 1 else 0):
            slots[unit, 0, w] ^= slots[unit, 1, w] ^ slots[unit, 2, w]
        waiting[unit] = 1 if inputs > 1 else 0


def in_paths(columns: Words, groups: Numbers, follows: Indices, inverse: Words) -> Indices:
    """An order of `columns` in which the i-th is near the `follows[i]`-th, an earlier one, or near zero for NONE.

    Each place in turn takes the nearest column that is left. A column stays within its group, and `groups` has each
    one's, in ascending order. XOR with `inverse` changes no column's value, so the distance is the lesser of two.
    """
    order, ends = np.arange(len(columns)), np.searchsorted(groups, groups, side="right")
    costs = np.zeros(min(len(columns), NEIGHBOURS), np.int64)
    _follow(columns.T.copy(), order, ends, follows, int(np.bitwise_count(inverse).sum()), costs)
    return order


@quadratic_kernel
def _follow(pool: Words, order: Indices, ends: Indices, follows: Indices, lines: int, costs: Numbers) -> None:
    """The loop of `in_paths`, a selection sort of `pool[word, column]` and `order` alike.

    Place i chooses among the columns from i to `ends[i]`, or as many of them as `costs` has room for. It finds the
    nearest just as `_deal` does, in lines of its own, since a kernel can call no other.
    """
    for i in range(len(order)):
        offered = costs[: ends[i] - i]
        for place in range(len(offered)):
            offered[place] = 0
        for w in range(len(pool)):
            candidates, wanted = pool[w, i:], pool[w, follows[i]] if follows[i] >= 0 else np.uint64(0)
            for place in range(len(offered)):
                x = candidates[place] ^ wanted
                x -= x >> _1 & _PAIRS
                x = (x & _NIBBLES) + (x >> _2 & _NIBBLES)
                offered[place] += np.int64(((x + (x >> _4)) & _BYTES) * _ONES >> _56)
        least = 1 << 62  # a cost in the upper half, and its place in the lower
        for place in range(len(offered)):
            cost = min(offered[place], lines + 1 - offered[place]) if lines else offered[place]
            least = min(least, (cost << 32) + place)
        best = i + (least & 0xFFFFFFFF)
        order[i], order[best] = order[best], order[i]
        for w in range(len(pool)):
            pool[w, i], pool[w, best] = pool[w, best], pool[w, i]
