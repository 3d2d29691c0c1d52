import json

import numpy as np
import pytest

from qfmc.data import read, threshold

pytestmark = pytest.mark.filterwarnings("error")


def frequent_supports(database, least):
    """Mine depth first, and return the sorted sizes and supports of the frequent itemsets."""
    vectors = database.vectors(np.flatnonzero(database.supports() >= least))
    found = []

    def extend(size, tails):
        for place, tail in enumerate(tails):
            found.append((size, tail.bit_count()))
            extend(
                size + 1,
                [both for other in tails[place + 1 :] if (both := tail & other).bit_count() >= least],
            )

    extend(1, [int.from_bytes(vector.tobytes(), "little") for vector in vectors])
    return sorted(found)


@pytest.mark.parametrize(
    "name", ["groceries.csv", "retail.dat.gz", "bike.dat", "chess.dat", "mushroom.dat", "skin.dat.gz"]
)
def test_files_give_the_expected_itemsets(public_data, name):
    expected = [
        row for row in json.loads((public_data / "expected.json").read_text()) if row["file"] == name
    ][-1]
    database = read(public_data / name)
    least = threshold(expected["min_support"], database.transactions)
    sizes, supports = zip(*frequent_supports(database, least), strict=True)
    assert (database.transactions, least) == (expected["transactions"], expected["threshold"])
    assert (np.bincount(sizes)[1:].tolist(), sum(supports)) == (expected["by_size"], expected["support_sum"])


@pytest.mark.parametrize(
    ("kept", "twin"),
    [("car.csv", "car.dat"), ("nursery.data", "nursery.dat"), ("example:tic-tac-toe", "tic-tac-toe.dat")],
)
def test_tables_give_the_supports_of_their_twins(public_data, kept, twin):
    table, clean = read(kept if ":" in kept else public_data / kept), read(public_data / twin)
    least = threshold("5%", clean.transactions)
    assert table.transactions == clean.transactions
    assert frequent_supports(table, least) == frequent_supports(clean, least)


def test_items_keep_their_names(public_data):
    assert "whole milk" in read(public_data / "groceries.csv").names
    assert {"Puertas=2", "Personas=2", "Precio=low", "Seguridad=low"} <= set(
        read(public_data / "car.csv").names
    )
    assert read(public_data / "paper.dat") == read("example:paper")
