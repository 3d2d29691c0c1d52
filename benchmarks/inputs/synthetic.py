"""Seeded, made-up transactions, as tables with one column an item."""

from pathlib import Path

import numpy as np

from qfmc import Database
from qfmc.arrays import Mask, Reals
from qfmc.ir.table import unpack

Bits = Mask
"""A row for each transaction and a column for each item."""


def independent(transactions: int, chances: Reals) -> Bits:
    """Each item is in a transaction with its own chance, whatever else is there."""
    random = np.random.default_rng(0)
    return np.array([random.random(transactions) < chance for chance in chances]).T


def skewed(transactions: int, items: int, length: int) -> Bits:
    """About `length` items a transaction: a few nearly everywhere, and a long tail of rare ones."""
    chances = (1 - 1 / length) ** np.arange(1, items + 1) + 1 / items
    return independent(transactions, chances)


def one_hot(database: Database) -> Bits:
    """The database as such a table."""
    return np.asarray(unpack(database.vectors(np.arange(len(database.names))), database.transactions).T, bool)


def varied_copies(table: Bits, copies: int, flip: float) -> Bits:
    """`table`, then copies in which each cell is flipped with chance `flip`, so that few rows repeat."""
    flips = independent((copies - 1) * len(table), np.full(table.shape[1], flip))
    return np.vstack([table, np.tile(table, (copies - 1, 1)) ^ flips])


def sparse_baskets(transactions: int, items: int = 5000, bundles: int = 1000) -> list[list[int]]:
    """Baskets of about ten items: some of Zipf-like popularity, and one bundle that is bought together."""
    random = np.random.default_rng(0)
    popularity = 1 / (np.arange(items) + 20.0)
    popularity /= popularity.sum()
    together = random.choice(items, (bundles, 3), p=popularity)
    taste = random.exponential(size=bundles)
    chosen = together[random.choice(bundles, transactions, p=taste / taste.sum())].tolist()
    ends = np.cumsum(random.poisson(7, transactions))
    singles = np.split(random.choice(items, ends[-1], p=popularity), ends[:-1])
    return [sorted({*some.tolist(), *bundle}) for some, bundle in zip(singles, chosen, strict=True)]


def write_baskets(baskets: list[list[int]], path: Path) -> str:
    """Write one basket a line, and return the path."""
    path.write_text("".join(" ".join(map(str, basket)) + "\n" for basket in baskets))
    return str(path)


def write_fimi(table: Bits, path: Path) -> str:
    """Write one transaction a line, and return the path."""
    names = np.array([str(item) for item in range(table.shape[1])], object)
    path.write_text("".join(" ".join(names[row]) + "\n" for row in np.ascontiguousarray(table)))
    return str(path)
