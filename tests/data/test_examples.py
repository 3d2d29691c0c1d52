from itertools import combinations

import pytest

from qfmc.data import DEFAULT_EXAMPLE, EXAMPLES, read, threshold
from qfmc.errors import InputError


@pytest.mark.parametrize(
    ("name", "transactions", "items", "by_size"),
    [(DEFAULT_EXAMPLE, 8, 5, [4, 2, 0]), ("paper", 4, 5, [4, 4, 1]), ("tic-tac-toe", 958, 29, [29, 208, 76])],
)
def test_each_example_has_its_known_itemsets(name, transactions, items, by_size):
    database = read(f"example:{name}")
    least = threshold(EXAMPLES[name].min_support, database.transactions)
    rows = database.rows()
    holders = [{number for number, row in enumerate(rows) if item in row} for item in database.names]
    found = [
        sum(len(set.intersection(*sets)) >= least for sets in combinations(holders, size))
        for size in (1, 2, 3)
    ]
    assert (database.transactions, len(database.names), found) == (transactions, items, by_size)


def test_an_unknown_example_lists_the_known():
    with pytest.raises(InputError, match="shop, paper, tic-tac-toe"):
        read("example:chess")
