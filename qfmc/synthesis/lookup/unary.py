"""Unary iteration: visit the rows of a table one at a time, in a tree walk over the address bits."""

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

    Rows past the end read as zero if `exact` is set, and otherwise as some XOR of the rows. Empty subtrees are skipped,
    and bits common to a subtree are written once. Short of scratch, the last address bits are read as a
    polynomial, which needs none.
    """
    bits = address.tolist()
    scratch = min(scratch, len(bits))
    leaf = leaf_bits(len(bits), scratch, tables.shape[2])

    def write(controls: list[int], data: BitMatrix, spare: int) -> None:
        if len(controls) <= 2:
            when, columns = np.nonzero(data)
            rounds.add(when, controls, target[columns])
            return
        for column in np.flatnonzero(data.any(axis=0)):
            rounds.repeat(
                np.flatnonzero(data[:, column]), multi_x(tape, controls, int(target[column]), spare)
            )

    def polynomial(controls: list[int], level: int, data: BitMatrix, spare: int) -> None:
        terms = np.zeros((len(data), 1 << level, data.shape[2]), np.uint8)
        terms[:, : data.shape[1]] = data
        for k in range(level):
            halves = terms.reshape(len(data), -1, 2, 1 << k, data.shape[2])
            halves[:, :, 1] ^= halves[:, :, 0]
        # A term changes no row before its own, so the terms of rows that do not matter can go.
        for term in np.flatnonzero(terms[:, : None if exact else data.shape[1]].any(axis=(0, 2))):
            write(controls + [bits[k] for k in range(level) if term >> k & 1], terms[:, term], spare)

    def visit(controls: list[int], level: int, data: BitMatrix, spare: int) -> None:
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
    """XOR row `address` of one `table` into `target`."""
    rounds = Rounds(tape)
    iterate(tape, rounds, address, table[None], target, scratch)
    rounds.write()


def leaf_bits(bits: int, scratch: int, columns: int) -> int:
    """How many of the lowest address bits are read as a polynomial: those for which `scratch` leaves no line.

    A single column always reads two so, since its four terms take fewer Toffolis than the nodes above four rows.
    """
    leaf = min(_LEAF_BITS, max(bits - 1 - scratch, 0) if scratch else bits)
    return max(leaf, min(bits, 2)) if columns == 1 else leaf
