"""A counting tree: full adders that keep their own sums, at one Toffoli layer a level, each way.

A *node* is a full adder with a running sum bit s. In each *round* it takes bits x and y from its two children, sends
the carry to its parent, and keeps s' = s xor x xor y. A child is a node of the exponent below, or a *leaf* that holds a
new digit in every round. Nothing is uncomputed but the carries, and clearing those is what updates the sums.

Write X = x xor s and Y = y xor s. The carry differs from s only where both x and y do, so

    carry = s xor XY          s' = s xor X xor Y          carry xor s' = X or Y

So let every child's qubit hold its bit XORed with its parent's sum. Between rounds, a node whose parent has the sum p
holds s xor p. A round is then:

1. **Carry**, from the leaves up. A Toffoli on X and Y turns s xor p into carry xor p, which is the parent's X or Y.
2. **Update**, from the root down. XORing in (X or Y) turns the carry into s'. That is a Toffoli on the inverted X and
   Y, which are flipped while they wait. Now X = y xor s' and Y = x xor s', so the two children trade qubits, at no
   gate, and each is again relative to its parent's sum.
3. **Reload.** A leaf XORs in the difference between its last digit and its next.

A root has no parent, and so holds its sum as it is. It writes its carry onto another qubit, and is updated by two CXs.
Here is a round of a root over one node with two leaves, and a third leaf:

                            carry      root      update  reload
    leaf        x xor s ────●──X───────────────────●──X────⊕───  now the other leaf
    leaf        y xor s ────●──X───────────────────●──X────⊕───
    their node  s xor p ────⊕──────────●─────●─────┼───────⊕───  now the third leaf
    third leaf  z xor p ───────────────●──●──┼─────⊕──X────────  now the node, s' xor p'
    root              p ────────────●──┼──⊕──⊕─────────────────  p'
    its carry         0 ────────────⊕──⊕───────────────────────

After the last round, CXs from each node to its children give the plain sums, and the leaves are cleared. On their
qubits, one carry-save tree adds up the sums and the roots' carries. `forest` gives the trees their shape.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from qfmc.arrays import Indices, Mask, Numbers, Qubits
from qfmc.ir.gates import NONE
from qfmc.synthesis.arithmetic.carry_save import add_bits
from qfmc.synthesis.arithmetic.forest import Forest
from qfmc.synthesis.rounds import Rounds
from qfmc.synthesis.tape import Tape


class Loads(NamedTuple):
    """For each i: at the start of round `rounds[i]`, XOR the digits `old[i]` and `new[i]` into `qubits[i]`.

    NONE is no digit. The round after the last one clears the leaves.
    """

    rounds: Numbers
    qubits: Qubits
    old: Indices
    new: Indices


def count(tape: Tape, forest: Forest, seated: Indices, load: Callable[[Rounds, Loads], None]) -> Qubits:
    """The qubits of the sum of the forest's addends, low bit first; NONE for a bit that is always zero.

    `seated` is the digit of each of the forest's seats. `load` gives the gates of the loads. What it writes on the tape
    itself, such as copies of its controls, is undone after the rounds, and those qubits serve the last sum.
    """
    layout, qubits, top = forest.layout, tape.allocate(forest.leaves + forest.nodes), tape.allocate(1)
    held = np.full((forest.rounds + 1, len(qubits)), NONE)  # [round, place]: the digit that comes in
    held[forest.seats.rounds, forest.seats.places] = seated
    most = _most_ones(forest, held[:-1] != NONE)
    # Two children trade qubits in each round in which their parent is busy.
    is_traded = np.zeros(held.shape, bool)
    is_traded[1:, : 2 * forest.nodes] = np.logical_xor.accumulate(most > 0).repeat(2, axis=1)
    at = qubits[np.arange(len(qubits)) ^ is_traded]  # [round, place]: the qubit

    # A root can carry once it may have had two 1s: into the top bit if it is just below that, or else onto a new qubit.
    outs = np.full(most.shape, NONE, np.int32)  # [round, node]: the qubit that takes a root's carry
    carries = (most > 1) & (layout.places >= 2 * forest.nodes)
    is_left = carries & (layout.exponents < len(forest.levels) - 1)
    outs[carries], outs[is_left] = top[0], tape.allocate(int(is_left.sum()))

    rounds = Rounds(tape)
    with tape.mirrored(partial(load, rounds, _loads(forest, at, held, top))):
        _count_in_rounds(rounds, forest, at, most > 0, outs)
        from_the_top = np.arange(2 * forest.nodes)[::-1]
        parents = at[-1, layout.places[from_the_top // 2]]
        rounds.add(np.full(len(parents), forest.rounds), [parents], at[-1, from_the_top])
        rounds.write(overlap=True)
        tape.release(at[-1, layout.leaves])

    tape.align()  # the carries of early rounds must wait for clean qubits like all the other bits
    bits = np.concatenate([at[-1, layout.places], outs[is_left], top])
    carried = layout.exponents[np.nonzero(is_left)[1]] + 1
    exponents = np.concatenate([layout.exponents, carried, [len(forest.levels)]])
    return add_bits(tape, bits, exponents, len(forest.levels) + 1, forest.addends.start)


def _loads(forest: Forest, at: Qubits, held: Indices, top: Qubits) -> Loads:
    """The loads that bring each place the digit that it is to have `held` in each round.

    In round 0 every child also takes its parent's first sum, and the `top` bit takes the digits of its own exponent.
    """
    layout, counts, before = forest.layout, forest.addends.counts, np.full_like(held, NONE)
    before[0, : 2 * forest.nodes] = held[0, layout.places].repeat(2)
    before[1:, layout.leaves] = held[:-1, layout.leaves]
    changes = np.nonzero(held != before)
    on_top = np.arange(sum(counts[:-1]), sum(counts))
    return Loads(
        np.append(np.zeros_like(on_top), changes[0]),
        np.append(top.repeat(len(on_top)), at[changes]),
        np.append(np.full_like(on_top, NONE), before[changes]),
        np.append(on_top, held[changes]),
    )


def _most_ones(forest: Forest, has_digit: Mask) -> Numbers:
    """[round, node]: the most 1s that the node can have taken by the end of that round, its first sum among them."""
    by_place = np.cumsum(has_digit, axis=0)
    most, first = np.zeros((forest.rounds, forest.nodes), np.int64), 0
    for level in forest.levels:
        nodes = np.arange(first, first := first + level.nodes)
        places = forest.layout.places[nodes]
        most[:, nodes] = by_place[:, places] + by_place[:, 2 * nodes] + by_place[:, 2 * nodes + 1]
        by_place[:, places] = most[:, nodes] // 2
    return most


def _count_in_rounds(rounds: Rounds, forest: Forest, at: Qubits, is_busy: Mask, outs: Qubits) -> None:
    """The carries and the updates of all rounds.

    A node that no 1 can have reached is not busy, and gets no gates. Until it is, its children are as good as roots.
    """
    places = forest.layout.places
    has_parent = np.zeros(at[1:].shape, bool)
    has_parent[:, : 2 * forest.nodes] = is_busy.repeat(2, axis=1)
    is_root = ~has_parent[:, places]

    def wires(chosen: Mask) -> tuple[Indices, Qubits, Qubits, Qubits]:
        """Of each chosen [round, node]: the round, and the qubits of its two children and its own."""
        when, nodes = np.nonzero(chosen)
        return when, at[when, 2 * nodes], at[when, 2 * nodes + 1], at[when, places[nodes]]

    # Carry, and flip the children for the update.
    is_inner = is_busy & ~is_root
    when, x, y, own = wires(is_inner)
    rounds.add(when, [x, y], own)
    rounds.add(when.repeat(2), [], np.column_stack([x, y]).reshape(-1))

    # The roots: the carry s xor XY, and then the sum s xor X xor Y.
    turn, first, second, root = wires(outs != NONE)
    rounds.add(turn, [root], outs[outs != NONE])
    rounds.add(turn, [first, second], outs[outs != NONE])
    turn, first, second, root = wires(is_busy & is_root)
    rounds.add(turn, [second], root)
    rounds.add(turn, [first], root)

    # Update, on the qubit that the node has from its parent's trade.
    traded = at[1:, places][is_inner]
    rounds.add(when[::-1], [x[::-1], y[::-1]], traded[::-1])
    # X or Y is the complement of what that Toffoli adds. A node that was flipped to wait is thereby right again.
    is_flipped = np.zeros(at[1:].shape, bool)
    is_flipped[:, : 2 * forest.nodes] = is_inner.repeat(2, axis=1)
    is_flipped[:, places] ^= is_inner
    rounds.add(np.nonzero(is_flipped)[0], [], at[1:][is_flipped])
