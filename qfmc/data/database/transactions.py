"""The transaction database."""

import hashlib
import json
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qfmc.arrays import Indices, Numbers, Reals, Words
from qfmc.data.database.amounts import require_total, weights_of
from qfmc.data.names import counted, name_of, quoted, suggestion
from qfmc.errors import InputError


class ByItem(NamedTuple):
    """Item i is in `transactions[starts[i] : starts[i + 1]]`."""

    starts: Indices
    transactions: Indices
    amounts: Reals
    """Beside each of `transactions`, the item's probability or its utility there, or else 1."""


@dataclass(frozen=True, eq=False, repr=False)
class Database:
    """Transactions over named items; `qfmc.data.read` makes one.

    Each item keeps the sorted numbers of its transactions, so memory follows the ones of the table.
    Two databases are equal when they hold the same names in the same transactions, with the same weights,
    utilities and probabilities.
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
    weights: Numbers | None = None
    """How many times each transaction counts, if not once each; see `weighted`."""
    _utilities: Numbers | None = None
    """The utility of each entry of `_members`."""
    _utility_fault: str = ""
    """Why the utilities that the file had could not be used."""
    utility_decimals: int = 0
    """Utilities are held as whole numbers: with 2 here, 2.5 is held as 250."""
    _probabilities: Reals | None = None
    """The chance that each entry of `_members` is really there."""

    @property
    def description(self) -> str:
        """One line on how the input was read, safe for a terminal."""
        sizes = f"{counted(self.transactions, 'transaction')}, {counted(len(self.names), 'item')}"
        weight = "" if self.weights is None else f", total weight {self.total_weight:,}"
        return f"{self.layout}: {sizes}{weight}"

    @property
    def is_uncertain(self) -> bool:
        """Whether each item of a transaction has a probability, as `read(..., uncertain=True)` gives it."""
        return self._probabilities is not None

    @cached_property
    def total_weight(self) -> int:
        """What a support is a share of: the sum of the weights or, without any, the transactions."""
        return self.transactions if self.weights is None else int(self.weights.sum())

    def weighted(self, weights: ArrayLike) -> "Database":
        """Return the same transactions, each counting as many times as its weight, a whole number from 0 up."""
        return replace(self, weights=weights_of(weights, self.transactions))

    def supports(self) -> Numbers:
        """Return the number of transactions that hold each item or, with weights, their total weight."""
        if self.weights is None:
            return np.diff(self._starts)
        running = np.zeros(len(self._members) + 1, np.int64)
        # If the sum wraps, the differences are still right.
        np.cumsum(self.weights[self._members], out=running[1:])
        return np.diff(running[self._starts])

    def transaction_utilities(self, losses: bool = True) -> Numbers:
        """Return the utility of each transaction: that of all its items, times its weight.

        Without `losses`, items of negative utility are left out, and no part of a transaction is worth more.
        """
        utilities = self._required_utilities()
        totals = np.bincount(
            self._members, utilities if losses else np.maximum(utilities, 0), self.transactions
        )
        if self.weights is not None:
            totals *= self.weights
            require_total(np.abs(totals).sum(), "weighted utilities")
        return totals.astype(np.int64)

    def utilities(self, items: Indices, transactions: Indices) -> Numbers:
        """Return the utility of each item number in the transaction beside it, or 0 where it is absent."""
        return self._at(self._required_utilities(), items, transactions)

    def probabilities(self, items: Indices, transactions: Indices) -> Reals:
        """Return the chance that each item number is in the transaction beside it. In certain data it is 1 or 0."""
        each = np.ones(len(self._members)) if self._probabilities is None else self._probabilities
        return self._at(each, items, transactions)

    def as_written(self, utility: int) -> int | float:
        """Return a utility that is held as a whole number in the data's own unit, with its decimals."""
        return utility / 10**self.utility_decimals if self.utility_decimals else utility

    def entries(self) -> "ByItem":
        """Return the table as arrays, for loops that go through all of it."""
        each = self._utilities if self._probabilities is None else self._probabilities
        amounts = np.ones(len(self._members)) if each is None else each.astype(np.float64, copy=False)
        return ByItem(self._starts, self._members, amounts)

    def holders(self, item: int) -> Indices:
        """Return the numbers of the transactions that hold an item, in ascending order."""
        return self._members[self._starts[item] : self._starts[item + 1]]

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
        if self.weights is not None and not self.weights[chosen].any():
            raise InputError("every transaction of the sample has weight 0; take a larger one")
        sample = self.of_transactions(chosen)
        return replace(sample, layout=f"{self.layout}, sampled from {self.transactions:,}")

    def of_transactions(self, chosen: Indices) -> "Database":
        """Return only the transactions with these numbers, which must ascend. Every item keeps its number."""
        renumbered = np.full(self.transactions, -1, dtype=np.int32)
        renumbered[chosen] = np.arange(len(chosen))
        members = renumbered[self._members]
        kept = np.flatnonzero(members >= 0)
        return replace(
            self._of_entries(kept),
            transactions=len(chosen),
            _members=members[kept],
            weights=None if self.weights is None else self.weights[chosen],
        )

    def of_items(self, chosen: ArrayLike) -> "Database":
        """Return the same transactions with only the items of these numbers. The others keep their numbers, unused."""
        is_chosen = np.zeros(len(self.names), bool)
        is_chosen[np.asarray(chosen, np.int64)] = True
        return self._of_entries(np.flatnonzero(np.repeat(is_chosen, np.diff(self._starts))))

    def fingerprint(self) -> str:
        """Return a hash of the names, transactions, weights and probabilities, the same for any layout or machine."""
        digest = hashlib.sha256(json.dumps([self.transactions, self.names]).encode())
        digest.update(np.ascontiguousarray(self._starts, dtype="<i8").data)
        digest.update(np.ascontiguousarray(self._members, dtype="<i4").data)
        if self.weights is not None:
            digest.update(np.ascontiguousarray(self.weights, dtype="<i8").data)
        if self._probabilities is not None:
            digest.update(np.ascontiguousarray(self._probabilities, dtype="<f8").data)
        return digest.hexdigest()

    def rows(self) -> list[list[str]]:
        """Return each transaction as a list of names, in item order."""
        rows: list[list[str]] = [[] for _ in range(self.transactions)]
        for name, start, stop in zip(self.names, self._starts[:-1], self._starts[1:], strict=True):
            for row in self._members[start:stop].tolist():
                rows[row].append(name)
        return rows

    def _of_entries(self, kept: Indices) -> "Database":
        """The database with only the entries at these ascending places of `_members`."""
        return replace(
            self,
            _starts=np.searchsorted(kept, self._starts),
            _members=self._members[kept],
            _utilities=None if self._utilities is None else self._utilities[kept],
            _probabilities=None if self._probabilities is None else self._probabilities[kept],
        )

    def _at(self, amounts: NDArray[Any], items: Indices, transactions: Indices) -> NDArray[Any]:
        """Of `amounts`, one for each entry, those of each item in the transaction beside it; 0 where it is absent."""
        wanted = items.astype(np.int64) << 32 | transactions
        places = np.minimum(np.searchsorted(self._keys, wanted), len(self._keys) - 1)
        return np.where(self._keys[places] == wanted, amounts[places], 0)

    def _required_utilities(self) -> Numbers:
        if self._utilities is None:
            raise InputError(
                self._utility_fault
                or "the data has no utilities; give a file in SPMF's utility format, with lines such as 1 3:9:4 5"
            )
        return self._utilities

    @cached_property
    def _keys(self) -> Numbers:
        """Each entry's item and transaction as one number, in ascending order."""
        keys: Numbers = np.repeat(np.arange(len(self.names)) << 32, np.diff(self._starts)) | self._members
        return keys

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.names)}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Database) or self.fingerprint() != other.fingerprint():
            return False
        if self._utilities is None or other._utilities is None:
            return self._utilities is other._utilities
        same_unit = self.utility_decimals == other.utility_decimals
        return same_unit and np.array_equal(self._utilities, other._utilities)

    def __hash__(self) -> int:
        return hash((self.transactions, self.names))

    def __repr__(self) -> str:
        return f"<Database {self.description}>"
