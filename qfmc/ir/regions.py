"""Cut a list of gates into the regions that a pass works on, such as those of CXs alone."""

from collections import defaultdict
from collections.abc import Sequence


def regions(is_inside: Sequence[bool], rows: Sequence[Sequence[int]], width: int) -> list[list[int]]:
    """The positions of `rows`, which are lists of qubits, in groups and in an order that keeps their meaning.

    Those that are inside form connected regions, with each row as early as it can be. Any other is a group by itself.
    """
    reached = [0] * width
    # Even ones hold the regions, and odd ones all else.
    stages: defaultdict[int, list[int]] = defaultdict(list)
    for row, (inside, qubits) in enumerate(zip(is_inside, rows, strict=True)):
        stage = max([reached[qubit] for qubit in qubits], default=0)
        if (stage % 2 == 0) != inside:
            stage += 1
        stages[stage].append(row)
        for qubit in qubits:
            reached[qubit] = stage
    groups: list[list[int]] = []
    for stage, own in sorted(stages.items()):
        places = (
            ([place] for place in range(len(own))) if stage % 2 else connected([rows[row] for row in own])
        )
        groups += ([own[place] for place in group] for group in places)
    return groups


def connected(rows: Sequence[Sequence[int]]) -> list[list[int]]:
    """The positions of `rows` in groups, where two rows that have a number in common are in the same group."""
    parents: dict[int, int] = {}

    def root(number: int) -> int:
        while (parent := parents.get(number, number)) != number:
            parents[number] = parents.get(parent, parent)
            number = parents[number]
        return number

    for row in rows:
        for number in row[:-1]:
            parents[root(number)] = root(row[-1])
    found: defaultdict[int, list[int]] = defaultdict(list)
    for position, row in enumerate(rows):
        found[root(row[0])].append(position)
    return list(found.values())
