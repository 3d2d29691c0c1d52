import pickle
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qfmc.data import printable, read
from qfmc.errors import InputError


def test_items_are_in_natural_order_whatever_the_row_order():
    rows = [["b", "item10", 10], ["A", "item2", 2], [-3, 2.5, "C"]]
    assert (
        read(rows).names
        == read(rows[::-1]).names
        == ("-3", "2", "2.5", "10", "A", "b", "C", "item2", "item10")
    )
    assert read(rows).labels[:5] == (-3, 2, 2.5, 10, "A")


@given(st.lists(st.sets(st.integers(2, 9)), max_size=140))
def test_vectors_have_one_bit_for_each_transaction(rows):
    rows = [*rows, {5}]
    database = read(rows)
    wanted = np.arange(len(database.names))[::-1]
    vectors = database.vectors(wanted)
    assert vectors.shape == (len(wanted), -(-len(rows) // 64))
    for item, vector in zip(wanted, vectors, strict=True):
        holders = [number for number, row in enumerate(rows) if database.labels[item] in row]
        assert sum(int(word) << 64 * place for place, word in enumerate(vector)) == sum(
            1 << j for j in holders
        )
        assert database.supports()[item] == len(holders)


def test_find_takes_names_and_labels_and_offers_close_matches():
    database = read([["milk", "café", 7]])
    assert [database.find(name) for name in (7, "7", "cafe\u0301", "milk")] == [0, 0, 1, 2]
    with pytest.raises(InputError, match="did you mean 'milk'"):
        database.find("Mlik")


def test_a_sample_is_a_seeded_share_of_the_rows_over_the_same_items():
    database = read([[number, "all"] for number in range(200)])
    sample = database.sample(0.25, seed=1)
    assert sample.transactions == len({row[0] for row in sample.rows()}) == 50
    assert all(row in database.rows() for row in sample.rows())
    assert sample.names == database.names
    assert sample == database.sample(0.25, seed=1) != database.sample(0.25, seed=2)
    assert database.sample(1, seed=3) == database
    with pytest.raises(InputError, match="above 0"):
        database.sample(0, seed=0)


def test_the_fingerprint_follows_the_content_alone():
    different = [[["a"], ["b"]], [["b"], ["a"]], [["a"], ["c"]], [["a"], ["b"], []], [["a", "b"], []]]
    assert len({read(rows).fingerprint() for rows in different}) == len(different)
    assert read([(1, 2, 2)]).fingerprint() == read([["2", "1"]]).fingerprint()


def test_a_database_pickles_and_passes_through_read():
    database = read([[1, 2], [2]])
    copy = pickle.loads(pickle.dumps(database))
    assert (copy, copy.labels, copy.description) == (database, (1, 2), database.description)
    assert read(database) is database


def test_printable_spells_out_what_a_terminal_would_obey():
    assert printable("a\x1b[2J\n\u202eb\x9b") == r"a\x1b[2J\n\u202eb\x9b"
    assert printable("café 牛乳 👩\u200d🔧") == "café 牛乳 👩\u200d🔧"


def test_reading_imports_no_heavy_package():
    script = "import sys, qfmc.data; qfmc.data.read([[1]]); print(*sys.modules)"
    modules = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout
    assert not {"pandas", "polars", "scipy", "pyarrow", "openpyxl", "numba"} & set(modules.split())
