"""Bit matrices packed into 64-bit words: the data that loads read."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from qfmc.arrays import BitMatrix, Cells, Indices, Mask, Numbers, Words
from qfmc.errors import ProgramError
from qfmc.ir import limits

_Unsigned = TypeVar("_Unsigned", np.uint8, np.uint64)


def address_bits(rows: int) -> int:
    """The bits that tell so many rows apart: none for a single row."""
    return max(0, rows - 1).bit_length()


def word_count(bits: int) -> int:
    """The words that hold so many bits."""
    return (bits + 63) // 64


def pack(bits: BitMatrix | Mask) -> Words:
    """Pack each row of a 0/1 matrix into words; column j is bit j % 64 of word j // 64."""
    rows, columns = bits.shape
    packed = np.zeros((rows, 8 * word_count(columns)), np.uint8)
    packed[:, : (columns + 7) // 8] = np.packbits(bits, axis=1, bitorder="little")
    return packed.view(np.uint64)


def unpack(words: Words, columns: int) -> BitMatrix:
    """The uint8 matrix that `pack` was given."""
    return np.unpackbits(np.ascontiguousarray(words).view(np.uint8), axis=1, count=columns, bitorder="little")


def row_keys(matrix: Words | Numbers) -> Cells:
    """Each row as one opaque value, so that NumPy can sort and match whole rows."""
    return np.ascontiguousarray(matrix).view(np.dtype((np.void, matrix.itemsize * matrix.shape[1])))[:, 0]


def binary(numbers: Numbers, width: int) -> BitMatrix:
    """The uint8 matrix of each number's lowest `width` bits, least significant first."""
    return unpack(np.asarray(numbers).astype(np.uint64).reshape(-1, 1), width)


@dataclass(frozen=True, eq=False)
class Table:
    """A matrix of bits, one row for each address. Addresses past the last row read as zero."""

    words: Words
    """uint64[rows, ceil(columns / 64)], as `pack` gives them."""
    columns: int

    def __post_init__(self) -> None:
        cells = self.rows * self.columns
        limits.require_within("the size of the table in bits", cells, limits.TABLE_CELLS, "use less data")

    @staticmethod
    def of(rows: "Table | Iterable[Any]") -> "Table":
        """A table from rows of 0s and 1s (lists, strings, an array) or from numbers, low bit first."""
        if isinstance(rows, Table):
            return rows
        try:
            bits = _matrix(rows)
        except (TypeError, ValueError, OverflowError):
            bits = np.empty(0)
        if bits.ndim != 2 or not len(bits) or not ((bits == 0) | (bits == 1)).all():
            raise ProgramError("a table needs rows of 0s and 1s, all of one length, or non-negative integers")
        return Table.of_bits(bits.astype(np.uint8, copy=False))

    @staticmethod
    def of_bits(bits: BitMatrix) -> "Table":
        """A table from a uint8 matrix that is known to hold only 0s and 1s."""
        return Table(pack(bits), bits.shape[1])

    @property
    def rows(self) -> int:
        """The number of rows."""
        return len(self.words)

    @cached_property
    def ones(self) -> int:
        """The number of 1s."""
        return int(np.bitwise_count(self.words).sum())

    @property
    def shape_text(self) -> str:
        """The rows and the columns, as pictures show them."""
        return f"{self.rows:,} \N{MULTIPLICATION SIGN} {self.columns:,}"

    def bits(self) -> BitMatrix:
        """The table with a byte for each bit."""
        return unpack(self.words, self.columns)

    def lookup(self, addresses: Indices) -> Words:
        """The words of the row at each address."""
        found = self.words.take(addresses, axis=0, mode="clip")
        found[addresses >= self.rows] = 0
        return found

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Table):
            return NotImplemented
        return self is other or (self.columns == other.columns and np.array_equal(self.words, other.words))

    def __hash__(self) -> int:
        return hash((self.rows, self.columns, self.ones))

    def __repr__(self) -> str:
        return f"<Table {self.rows} x {self.columns}>"


def _matrix(rows: Iterable[Any]) -> Cells:
    if isinstance(rows, str):
        raise TypeError
    if np.ndim(rows if hasattr(rows, "shape") else 0) == 2:  # type: ignore[arg-type]
        return np.asarray(rows)
    listed = list(rows)
    if all(isinstance(row, int | np.integer | np.bool_) and row >= 0 for row in listed):
        width = max(1, *(int(row).bit_length() for row in listed))
        listed = [f"{int(row):0{width}b}"[::-1] for row in listed]
    return np.array(
        [np.frombuffer(row.encode(), np.uint8) - ord("0") if isinstance(row, str) else row for row in listed]
    )


class Weights:
    """A whole-number weight for each column, arranged so that weighted sums run on packed words."""

    def __init__(self, weights: Sequence[int] | Numbers) -> None:
        self.values = np.array(weights, np.int64)
        self.planes: list[tuple[int, slice, Words]] = []
        """For each power of two that some weight has: its exponent, the words of those columns, and their mask."""
        for exponent in range(int(self.values.max(initial=0)).bit_length()):
            mask = pack((self.values >> exponent & 1).astype(np.uint8)[None])[0]
            used = np.flatnonzero(mask)
            if len(used):
                span = slice(used[0], used[-1] + 1)
                self.planes.append((exponent, span, mask[span]))

    def sums(self, words: Words) -> Numbers:
        """For each row of `words`, the total weight of its ones."""
        total = np.zeros(len(words), np.int64)
        for exponent, span, mask in self.planes:
            total += np.einsum("ij->i", np.bitwise_count(words[:, span] & mask), dtype=np.int64) << exponent
        return total


def coefficients(rows: NDArray[_Unsigned]) -> NDArray[_Unsigned]:
    """The Möbius transform of `rows`, packed or not, after zeros have made their number a power of two.

    Each column is an XOR of ANDs of address bits. Row m of the result has a 1 where the AND of the bits of m is one.
    """
    bits = address_bits(len(rows))
    terms = np.zeros((1 << bits, rows.shape[1]), rows.dtype)
    terms[: len(rows)] = rows
    for bit in range(bits):
        halves = terms.reshape(1 << bits - bit - 1, 2, 1 << bit, rows.shape[1])
        halves[:, 1] ^= halves[:, 0]
    return terms
