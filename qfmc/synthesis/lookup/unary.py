"""A QROM by unary iteration: visit the rows of a table one at a time, in a *walk* over the tree of address bits.

Each node of the tree has a select line, which is 1 where the address lies below that node. At a leaf, a CX from the
line writes each 1 of the row. Only the lines on the way to the current leaf exist, so R rows take log2(R) - 1 clean
qubits; the top bit is its own line.

One qubit serves both children of a node. A Toffoli sets it to (line and bit), the upper child's line. A CX from the
node's line turns it into the lower child's and back, and a second Toffoli clears it. Of the R - 1 inner nodes the root
needs none, which leaves 2R - 4 Toffolis. The gates follow one another, so the depth is linear in R and in the table's
1s.

Three things change that count:

- A subtree whose rows are all zero is skipped.
- The 1s that all rows of a subtree share are written once, from its line, which may leave it all zero.
- Short of clean qubits, up to three of the lowest bits are read as a polynomial over GF(2), which needs no line. Any
  other level without a qubit adds its bit to the controls of every gate below it.
"""

import numpy as np

from qfmc.arrays import BitMatrix, Qubits
from qfmc.synthesis.logic.many_controls import multi_x
from qfmc.synthesis.rounds import Rounds
from qfmc.synthesis.tape import Tape, claim, row

_LEAF_BITS = 3
"""The most address bits that are read as a polynomial. Its terms double with each."""


def iterate(
    tape: Tape,
    rounds: Rounds,
    address: Qubits,
    tables: BitMatrix,
    target: Qubits,
    scratch: int,
    exact: bool = True,
) -> None:
    """In round r, XOR row `address` of `tables[r]` into `target`, with at most `scratch` clean qubits.

    The tree is walked once for all rounds, and each round gets the gates of the subtrees in which its table has a 1.
    Rows past the end read as zero if `exact` is set, and otherwise as some XOR of the rows, which can save gates.
    """
    bits = address.tolist()
    scratch = min(scratch, len(bits))
    leaf = leaf_bits(len(bits), scratch, tables.shape[2])

    def write(controls: list[int], data: BitMatrix, spare: int) -> None:
        """In round r, XOR `data[r]` into the target where all `controls` are 1."""
        if len(controls) <= 2:
            when, columns = np.nonzero(data)
            rounds.add(when, controls, target[columns])
            return
        for column in np.flatnonzero(data.any(axis=0)):
            rounds.repeat(
                np.flatnonzero(data[:, column]), multi_x(tape, controls, int(target[column]), spare)
            )

    def polynomial(controls: list[int], level: int, data: BitMatrix, spare: int) -> None:
        """Load the rows `data` as an XOR of products of the lowest `level` bits, found by the Möbius transform."""
        terms = np.zeros((len(data), 1 << level, data.shape[2]), np.uint8)
        terms[:, : data.shape[1]] = data
        for k in range(level):
            halves = terms.reshape(len(data), -1, 2, 1 << k, data.shape[2])
            halves[:, :, 1] ^= halves[:, :, 0]
        # A term changes no row before its own, so the terms of rows that do not matter can go.
        for term in np.flatnonzero(terms[:, : None if exact else data.shape[1]].any(axis=(0, 2))):
            write(controls + [bits[k] for k in range(level) if term >> k & 1], terms[:, term], spare)

    def visit(controls: list[int], level: int, data: BitMatrix, spare: int) -> None:
        """Load the subtree of the rows `data`, which is selected where all `controls` are 1."""
        if level <= leaf:
            polynomial(controls, level, data, spare)
            return
        if data.shape[1] == 1 << level:
            common = data.min(axis=1)
            if common.any():
                write(controls, common, spare)
                data = data ^ common[:, None]
        bit, half = bits[level - 1], 1 << level - 1
        low, high = data[:, :half], data[:, half:]
        in_low, in_high = low.any(axis=(1, 2)), high.any(axis=(1, 2))
        if not (in_low | in_high).any():
            return
        if len(controls) == 1 and spare:
            line = tape.qubit()
            enter, turn = [row(controls[0], bit, line)], [row(controls[0], line)]
            below, spare = [line], spare - 1
            leave = [*enter, claim(line)]
        else:
            enter, turn, below, leave = [], [row(bit)], [*controls, bit], []
        rounds.repeat(np.flatnonzero(in_low | in_high), enter)
        if in_low.any():
            rounds.repeat(np.flatnonzero(in_low), turn)
            visit(below, level - 1, low, spare)
            rounds.repeat(np.flatnonzero(in_low), turn)
        if in_high.any():
            visit(below, level - 1, high, spare)
        rounds.repeat(np.flatnonzero(in_low | in_high), leave)
        if enter:
            tape.put_back(below)

    if tables.size:
        visit([], len(bits), tables, scratch)


def walk(tape: Tape, address: Qubits, table: BitMatrix, target: Qubits, scratch: int) -> None:
    """XOR row `address` of one `table` into `target`, with at most `scratch` clean qubits and no garbage."""
    rounds = Rounds(tape)
    iterate(tape, rounds, address, table[None], target, scratch)
    rounds.write()


def leaf_bits(bits: int, scratch: int, columns: int) -> int:
    """How many of the lowest address bits are read as a polynomial: those for which `scratch` leaves no line.

    A single column always reads two so, since its four terms take fewer Toffolis than the nodes above four rows.
    """
    leaf = min(_LEAF_BITS, max(bits - 1 - scratch, 0) if scratch else bits)
    return max(leaf, min(bits, 2)) if columns == 1 else leaf
