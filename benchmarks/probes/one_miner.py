"""Time one miner on one case, from the input form that it likes best. Call each in a process of its own."""

from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import qfmc
from benchmarks.harness.timing import Timed, timed
from benchmarks.inputs.synthetic import one_hot
from benchmarks.probes.qfmc_oracle import warm_up
from qfmc.data import threshold

_DENSE_CELLS = 2 * 10**8
"""mlxtend is faster on a dense frame, so it gets a sparse one only past this size."""


@dataclass(frozen=True)
class Answer:
    """All that is needed to compare two miners' results, without passing the results around."""

    by_size: list[int]
    support_sum: int
    digest: int
    """Of every itemset and its support, but for those in every transaction, which pyfim leaves out."""

    @staticmethod
    def of(itemsets: Iterable[tuple[Iterable[Hashable], int]], transactions: int) -> "Answer":
        """Sum up itemsets of item numbers, each with its support."""
        found = [(frozenset(items), support) for items, support in itemsets]
        sizes = Counter(len(items) for items, _ in found)
        # Squared, because the hash of a pair is so near to linear that two swapped supports can give the same sum.
        digest = sum(hash(entry) ** 2 for entry in found if entry[1] < transactions)
        return Answer([sizes[size] for size in sorted(sizes)], sum(support for _, support in found), digest)


def with_qfmc(source: str, support: str, engine: str) -> Timed[Answer]:
    """Mine a database in memory on one of qfmc's engines."""
    warm_up(engine)
    database = qfmc.read(source)
    run: Timed[Any] = timed(lambda: qfmc.mine(database, support, engine=engine))
    found = (([database.find(item) for item in items], count) for items, count in run.result)
    return replace(run, result=Answer.of(found, database.transactions))


def with_mlxtend(source: str, support: str, algorithm: str) -> Timed[Answer]:
    """Mine a one-hot frame with one of mlxtend's algorithms."""
    import pandas
    from mlxtend import frequent_patterns
    from mlxtend.preprocessing import TransactionEncoder

    database = qfmc.read(source)
    rows = database.transactions
    if rows * len(database.names) <= _DENSE_CELLS:
        frame = pandas.DataFrame(one_hot(database))
    else:
        sparse = TransactionEncoder().fit_transform(_numbered(database), sparse=True)
        frame = pandas.DataFrame.sparse.from_spmatrix(sparse)
    share = (threshold(support, rows) - 0.5) / rows  # half a row below, where no rounding can matter
    run: Timed[Any] = timed(lambda: getattr(frequent_patterns, algorithm)(frame, share))
    counts = [round(share * rows) for share in run.result["support"]]
    return replace(run, result=Answer.of(zip(run.result["itemsets"], counts, strict=True), rows))


def with_pyfim(source: str, support: str, algorithm: str) -> Timed[Answer]:
    """Mine lists of item numbers with one of pyfim's algorithms."""
    import fim

    database = qfmc.read(source)
    rows, count = _numbered(database), threshold(support, database.transactions)
    run: Timed[Any] = timed(lambda: getattr(fim, algorithm)(rows, supp=-count, report="a"))
    return replace(run, result=Answer.of(run.result, database.transactions))


def _numbered(database: qfmc.Database) -> list[list[int]]:
    numbers = {name: number for number, name in enumerate(database.names)}
    return [[numbers[name] for name in row] for row in database.rows()]
