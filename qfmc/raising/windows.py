"""Propose *windows*: sets of rows that may compute one block, wherever they stand among the others.

Each finder gives *seeds*, lists of positions that belong together. `gathered` then reorders the rows so that each seed
is in one piece, along with any rows that cannot be moved out of its way.
"""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import reduce
from itertools import accumulate, chain
from operator import and_
from random import Random

from qfmc.ir.logic import Bit, Logic, NoFormula
from qfmc.ir.regions import connected, regions
from qfmc.raising.rows import CLASSICAL, Kind, Row, follow

Seed = list[int]

_SMALLEST_WINDOW = 3
"""The rows of an X with three controls on a clean qubit."""
_SHORTEST_LADDER = 8
"""A tree makes so many CXs three layers shallower. Shorter ladders gain less, and turn up by chance."""
_SAMPLES = 512
"""So many random inputs see an AND of up to six qubits change, nearly always."""
_LEAST_DIP = 3
"""Within one block, the number of open excursions goes down and up again by one or two."""
_READ, _FLIP, _OTHER = range(3)
"""What a row does to a qubit. Rows commute there if both read it, or both flip it."""


# Compute and uncompute


def computed_and_undone(rows: Sequence[Row], width: int) -> list[Seed]:
    """The sets of rows that `excursions` link."""
    return linked(excursions(rows, width))


def excursions(rows: Sequence[Row], width: int) -> list[Seed]:
    """For each time that a qubit comes back to a value that it had, the rows that changed or read it meanwhile.

    Those compute something, use it and uncompute it, and the second half need not be the first one backwards. Formulas
    show most returns. Random inputs show those that take algebra, but miss what a long AND changes. So both are used.
    """
    found = (tuple(seed) for logic in (Logic(), _Samples()) for seed in _excursions(rows, width, logic))
    return list(map(list, dict.fromkeys(found)))


class _Samples(Logic):
    """In place of a formula, its values on some random inputs, as the bits of a number."""

    def __init__(self) -> None:
        super().__init__()
        self._random = Random(0)

    def input(self) -> Bit:
        """Seeded, so that a circuit always has the same windows."""
        return self._random.getrandbits(_SAMPLES)

    def xor(self, left: Bit, right: Bit) -> Bit:
        """On each input."""
        return left ^ right

    def all_of(self, bits: Iterable[Bit]) -> Bit:
        """On each input."""
        return reduce(and_, bits, (1 << _SAMPLES) - 1)


def _excursions(rows: Sequence[Row], width: int, logic: Logic) -> list[Seed]:
    """One inside another is listed by itself, and the outer one has only its last row.

    One from an X to an X comes about by chance, so it counts only if it has no readers of its own.
    """
    found = []
    values = [logic.input() for _ in range(width)]
    # The rows on each qubit that no excursion has yet, or ends with.
    uses: list[Seed] = [[] for _ in range(width)]
    left: list[dict[Bit, int]] = [{} for _ in range(width)]  # for each earlier value, the row that ended it
    with suppress(NoFormula):  # the rest of a very long circuit has none
        for position, row in enumerate(rows):
            for qubit in row.reads + row.changes:
                uses[qubit].append(position)
            before = [values[qubit] for qubit in row.changes]
            follow(row, logic, values)
            if row.kind is not Kind.FLIP or before[0] == values[target := row.changes[0]]:
                continue
            if (start := left[target].get(values[target])) is None:
                left[target][before[0]] = position
                continue
            while left[target].popitem()[1] != start:  # the values in between were for this excursion alone
                pass
            first = bisect_left(uses[target], start)
            since = (uses[target][place] for place in range(first, len(uses[target])))
            if row.reads or rows[start].reads or all(target in rows[use].changes for use in since):
                found.append(sorted({start, *uses[target][first:]}))
                uses[target][first:] = [position]
    return found


def linked(seeds: Sequence[Seed]) -> list[Seed]:
    """`seeds`, with those that share a row made one."""
    joined = (
        sorted({position for place in group for position in seeds[place]}) for group in connected(seeds)
    )
    return sorted(seed for seed in joined if len(seed) >= _SMALLEST_WINDOW)


def quiet_cuts(seeds: Sequence[Seed], length: int) -> list[int]:
    """The positions between one block and the next, in `length` rows that have these excursions.

    Excursions open as a block starts and close as it ends. So the cuts are where their number has fallen and rises
    again, by at least half as much as it does anywhere.
    """
    changes = [0] * (length + 1)
    for seed in seeds:
        changes[seed[0] + 1] += 1
        changes[seed[-1] + 1] -= 1
    counts = list(accumulate(changes))
    earlier, later = accumulate(counts, max), list(accumulate(reversed(counts), max))[::-1]
    dip = max(
        _LEAST_DIP, max(min(peaks) - count for count, *peaks in zip(counts, earlier, later, strict=True)) // 2
    )
    cuts, peak, lowest = [], 0, 0
    for position, count in enumerate(counts):
        if counts[lowest] + dip <= min(peak, count):
            cuts.append(lowest)
            peak = 0
        if count > peak or count < counts[lowest]:
            peak, lowest = max(peak, count), position
    return cuts


# Whole regions


def classical_regions(rows: Sequence[Row], width: int) -> list[Seed]:
    """The connected sets of classical rows between the others."""
    found = regions([row.kind in CLASSICAL for row in rows], [row.reads + row.changes for row in rows], width)
    return [region for region in found if sum(_weight(rows[row]) for row in region) >= _SMALLEST_WINDOW]


def _weight(row: Row) -> int:
    """A block is worth reading again with even one gate beside it."""
    return _SMALLEST_WINDOW - 1 if row.kind is Kind.ARITHMETIC else 1


# Ladders


def ladders(rows: Sequence[Row], width: int) -> list[Seed]:
    """Series of flips in which each reads the target of the one before, and series that are such when run backwards."""
    last = len(rows) - 1
    backwards = ([last - position for position in reversed(seed)] for seed in _rising(rows[::-1], width))
    seeds: list[Seed] = []
    taken: set[int] = set()
    for seed in sorted(chain(_rising(rows, width), backwards), key=len, reverse=True):
        if taken.isdisjoint(seed):
            seeds.append(seed)
            taken.update(seed)
    return seeds


def _rising(rows: Sequence[Row], width: int) -> Iterator[Seed]:
    """Each flip follows on from whichever of its controls changed last. The longest paths are taken first."""
    lengths, before = [0] * len(rows), [-1] * len(rows)
    changed_at = [-1] * width
    longest = [
        -1
    ] * width  # of the flips of each qubit since it was last read, the one that ends the longest path
    is_read = [True] * width
    for position, row in enumerate(rows):
        if row.kind is Kind.FLIP and row.reads:
            before[position] = longest[max(row.reads, key=changed_at.__getitem__)]
            lengths[position] = 1 + (lengths[before[position]] if before[position] >= 0 else 0)
            target = row.changes[0]
            if is_read[target] or longest[target] < 0 or lengths[position] > lengths[longest[target]]:
                longest[target] = position
            changed_at[target], is_read[target] = position, False
        elif row.kind is not Kind.FLIP:
            for qubit in row.changes:
                longest[qubit] = -1
        for qubit in row.reads:
            is_read[qubit] = True
    is_taken = [False] * len(rows)
    for position in sorted(range(len(rows)), key=lengths.__getitem__, reverse=True):
        path = []
        while position >= 0 and not is_taken[position]:
            path.append(position)
            is_taken[position], position = True, before[position]
        if len(path) >= _SHORTEST_LADDER:
            yield from _untangled(rows, path[::-1])


def _untangled(rows: Sequence[Row], path: Seed) -> Iterator[Seed]:
    """The stretches of `path` in which no flip comes back to a qubit of those before, other than its forerunner's."""
    met: dict[int, int] = {}
    starts, start, forerunner = [], 0, set[int]()
    for place, position in enumerate(path):
        row = rows[position]
        new = [*row.changes, *(qubit for qubit in row.reads if qubit not in forerunner)]
        start = max(start, *(met.get(qubit, -1) + 1 for qubit in new))
        starts.append(start)
        forerunner = {*row.reads, *row.changes}
        met.update(dict.fromkeys(forerunner, place))
    is_taken = [False] * len(path)
    for end in sorted(range(len(path)), key=lambda end: starts[end] - end):
        if end + 1 - starts[end] >= _SHORTEST_LADDER and not (is_taken[starts[end]] or is_taken[end]):
            is_taken[starts[end] : end + 1] = [True] * (end + 1 - starts[end])
            yield path[starts[end] : end + 1]


# Bringing a window together


def gathered(rows: Sequence[Row], seeds: Sequence[Seed], width: int) -> Iterator[tuple[Seed, list[Seed]]]:
    """The positions of all rows in groups, in an order that does the same, and with each group the seeds in it.

    A seed is taken as one node of the graph of which row must precede which. Rows that must come both after some of it
    and before some are then on a cycle through that node, and so are the rows of other seeds that interlock with it.
    The groups are those cycles. A row outside all of them is a group by itself.
    """
    nodes = list(range(len(rows)))
    for seed in seeds:
        for position in seed:
            nodes[position] = seed[0]
    by_node = {seed[0]: seed for seed in seeds}
    for component in _strong_components(_forerunners(rows, nodes, width), dict.fromkeys(nodes)):
        inside = [by_node[node] for node in component if node in by_node]
        if positions := {*(node for node in component if node < len(rows)), *chain(*inside)}:
            yield sorted(positions), inside


def _forerunners(rows: Sequence[Row], nodes: list[int], width: int) -> list[list[int]]:
    """For each node, those that it must follow.

    Rows that commute on a qubit form a stretch. Each row follows all of the stretch before its own. That goes through a
    further node for each stretch, so that the edges are as many as the operands, and not their square.
    """
    edges: list[list[int]] = [[] for _ in rows]
    actions = [_OTHER] * width
    stretches: list[list[int]] = [[] for _ in range(width)]
    ended = [0] * width  # the node for the stretch before
    for node, row in zip(nodes, rows, strict=True):
        for qubits, action in (row.reads, _READ), (row.changes, _FLIP if row.kind is Kind.FLIP else _OTHER):
            for qubit in qubits:
                if action != actions[qubit] or action == _OTHER:
                    ended[qubit] = len(edges)
                    edges.append(stretches[qubit])
                    actions[qubit], stretches[qubit] = action, []
                stretches[qubit].append(node)
                edges[node].append(ended[qubit])
    return edges


def _strong_components(edges: list[list[int]], roots: dict[int, None]) -> Iterator[list[int]]:
    """The largest sets of nodes that all reach each other, each after all that it reaches (Tarjan 1972).

    NetworkX has this too, but needs a graph of its own, with a dictionary for each node and edge.
    """
    done = len(edges) + 1
    # The earliest place on the stack that a node reaches, from 1; 0 before it is met.
    lowest = [0] * len(edges)
    stack: list[int] = []
    for root in roots:
        if lowest[root]:
            continue
        stack.append(root)
        lowest[root] = 1
        path = [(root, 1, iter(edges[root]))]
        while path:
            node, place, rest = path[-1]
            for other in rest:
                if not lowest[other]:
                    stack.append(other)
                    lowest[other] = len(stack)
                    path.append((other, len(stack), iter(edges[other])))
                    break
                lowest[node] = min(lowest[node], lowest[other])
            else:
                path.pop()
                if lowest[node] < place:
                    lowest[path[-1][0]] = min(lowest[path[-1][0]], lowest[node])
                    continue
                component = stack[place - 1 :]
                del stack[place - 1 :]
                for each in component:
                    lowest[each] = done
                yield component
