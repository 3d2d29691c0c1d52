"""The part of the data that `--fit` kept, as a report records it."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from qfmc.data import Database


@dataclass(frozen=True)
class Whole:
    """The data and the threshold that the user gave."""

    transactions: int
    threshold: int
    fingerprint: str
    min_utility: int | None
    """If it is given, transactions weigh their utility."""


@dataclass(frozen=True)
class Kept:
    """Some items in some transactions, and the whole data that they were taken from.

    The transactions are listed by number, so finding them again does not depend on how they were drawn.
    """

    items: tuple[str, ...]
    """Their names, the most frequent first."""
    transactions: tuple[int, ...]
    """Their numbers in the whole data, from 0 and ascending."""
    weights: tuple[int, ...] | None
    """How many times each of them counts in the sample, if the data has weights."""
    whole: Whole

    def of(self, whole: Database) -> Database:
        """The sample, taken from the `whole` data."""
        items = [whole.find(name) for name in self.items]
        sample = whole.of_items(items).of_transactions(np.array(self.transactions, np.int64))
        return sample if self.weights is None else sample.weighted(self.weights)

    def as_dict(self) -> dict[str, Any]:
        """As JSON values, which a report has under `fit`."""
        return {
            "items": list(self.items),
            "transactions": list(self.transactions),
            "weights": None if self.weights is None else list(self.weights),
            "whole": asdict(self.whole),
        }
