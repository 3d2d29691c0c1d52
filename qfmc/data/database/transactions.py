"""The transaction database."""

import hashlib
import json
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from qfmc.arrays import Indices, Numbers, Words
from qfmc.data.names import counted, name_of, quoted, suggestion
from qfmc.errors import InputError


@dataclass(frozen=True, eq=False, repr=False)
class Database:
    """Transactions over named items; `qfmc.data.read` makes one.

    Each item keeps the sorted numbers of its transactions, so memory follows the ones of the table.
    Two databases are equal when they hold the same names in the same transactions.
    """

    transactions: int
    names: tuple[str, ...]
    """The items in their fixed order, which depends on the names alone."""
    labels: tuple[Hashable, ...]
    """The objects that the items were given as, in the order of `names`."""
    layout: str
    """How the input was understood."""
    _starts: Indices
    _members: Indices

    @property
    def description(self) -> str:
        """One line on how the input was read, safe for a terminal."""
        sizes = f"{counted(self.transactions, 'transaction')}, {counted(len(self.names), 'item')}"
        return f"{self.layout}: {sizes}"

    def supports(self) -> Numbers:
        """Return the number of transactions that hold each item."""
        return np.diff(self._starts)

    def vectors(self, items: ArrayLike) -> Words:
        """Return a bit vector for each item number: bit `j % 64` of word `j // 64` is transaction `j`."""
        wanted = np.asarray(items, dtype=np.int64)
        words = -(-self.transactions // 64)
        vectors = np.empty((len(wanted), words), dtype=np.uint64)
        bits = np.zeros(words * 64, dtype=np.bool_)
        for vector, start, stop in zip(
            vectors, self._starts[:-1][wanted], self._starts[1:][wanted], strict=True
        ):
            members = self._members[start:stop]
            bits[members] = True
            vector[:] = np.packbits(bits, bitorder="little").view("<u8")
            bits[members] = False
        return vectors

    def find(self, name: Hashable) -> int:
        """Return the number of the item with this name or label."""
        text = name_of(name)
        if text not in self._numbers:
            raise InputError(f"the data has no item {quoted(text)}{suggestion(text, self.names)}")
        return self._numbers[text]

    def sample(self, ratio: float, seed: int = 0) -> "Database":
        """Return a random share of the transactions, at least one. Every item keeps its number."""
        if not 0 < ratio <= 1:
            raise InputError(f"a sample is a share of the transactions, above 0 and at most 1, not {ratio}")
        if seed < 0:
            raise InputError(f"a seed is a whole number from 0 up, not {seed}")
        size = max(1, round(ratio * self.transactions))
        chosen = np.sort(np.random.default_rng(seed).permutation(self.transactions)[:size])
        renumbered = np.full(self.transactions, -1, dtype=np.int32)
        renumbered[chosen] = np.arange(size)
        members = renumbered[self._members]
        kept = np.flatnonzero(members >= 0)
        return replace(
            self,
            transactions=size,
            layout=f"{self.layout}, sampled from {self.transactions:,}",
            _starts=np.searchsorted(kept, self._starts),
            _members=members[kept],
        )

    def fingerprint(self) -> str:
        """Return a hash of the names and transactions, the same for every layout and machine."""
        digest = hashlib.sha256(json.dumps([self.transactions, self.names]).encode())
        digest.update(np.ascontiguousarray(self._starts, dtype="<i8").data)
        digest.update(np.ascontiguousarray(self._members, dtype="<i4").data)
        return digest.hexdigest()

    def rows(self) -> list[list[str]]:
        """Return each transaction as a list of names, in item order."""
        rows: list[list[str]] = [[] for _ in range(self.transactions)]
        for name, start, stop in zip(self.names, self._starts[:-1], self._starts[1:], strict=True):
            for row in self._members[start:stop].tolist():
                rows[row].append(name)
        return rows

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.names)}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Database) and self.fingerprint() == other.fingerprint()

    def __hash__(self) -> int:
        return hash((self.transactions, self.names))

    def __repr__(self) -> str:
        return f"<Database {self.description}>"
