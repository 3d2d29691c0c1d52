from collections import namedtuple

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from mlxtend.preprocessing import TransactionEncoder
from scipy import sparse

from qfmc.data import ReadOptions, read
from qfmc.errors import InputError, QfmcWarning

SHOP = [["bread", "milk"], ["eggs"], ["bread", "eggs", "milk"], ["eggs", "milk"]]
LONG = pd.DataFrame(
    [(n, item) for n, row in enumerate(SHOP) for item in row], columns=["order_id", "product"]
)
ENCODER = TransactionEncoder().fit(SHOP)
HOT = pd.DataFrame(ENCODER.transform(SHOP), columns=ENCODER.columns_)
Sale = namedtuple("Sale", ["order", "item"])

SHOPS = {
    "generators": lambda: (iter(row) for row in SHOP),
    "sets": lambda: list(map(frozenset, SHOP)),
    "missing values": lambda: [[*row, None, np.nan, pd.NA, " "] for row in SHOP],
    "mapping of ids": lambda: dict(enumerate(SHOP)),
    "mapping of columns": lambda: LONG.to_dict("list"),
    "records": lambda: LONG.to_dict("records"),
    "named tuples": lambda: [Sale(*pair) for pair in LONG.to_numpy()],
    "mlxtend dense": lambda: HOT,
    "mlxtend sparse": lambda: pd.DataFrame.sparse.from_spmatrix(
        ENCODER.transform(SHOP, sparse=True), columns=HOT.columns
    ),
    "one-hot with ids": lambda: HOT.reset_index(),
    "crosstab": lambda: pd.crosstab(LONG["order_id"], LONG["product"]),
    "padded frame": lambda: pd.DataFrame(SHOP),
    "padded array": lambda: pd.DataFrame(SHOP).fillna("").to_numpy(dtype=str),
    "ids in the index": lambda: LONG.set_index("order_id"),
    "categories": lambda: LONG.astype("category"),
    "grouped series": lambda: LONG.groupby("order_id")["product"].apply(list),
    "record array": lambda: LONG.to_records(index=False),
    "polars lazy": lambda: pl.from_pandas(LONG).lazy(),
    "polars series": lambda: pl.Series(SHOP),
    "arrow": lambda: pa.table({"items": SHOP}),
}


@pytest.mark.filterwarnings("error::qfmc.errors.QfmcWarning")
@pytest.mark.parametrize("name", SHOPS)
def test_each_way_of_holding_the_shop_reads_the_same(name):
    assert read(SHOPS[name]()).rows() == SHOP


def test_labels_are_the_original_objects():
    assert read(pd.DataFrame([[True, True, True]], columns=[10, ("a", 1), 2])).labels == (2, 10, ("a", 1))
    assert read(pd.DataFrame({"order": [1, 1, 2], "item": [7, 8, 7]})).labels == (7, 8)
    assert read(pd.DataFrame([[3, 4], [4]])).rows() == [["3", "4"], ["4"]]


def test_empty_transactions_count():
    assert read([["a"], []]).transactions == read(np.array([[1, 0], [0, 0]])).transactions == 2


def test_a_frame_of_categories_is_a_table_without_its_missing_values():
    frame = pd.DataFrame({"doors": [2, 4, None], "seats": [2, 2, 4], "new": [True, False, True]})
    assert read(frame).rows()[1:] == [["doors=4", "new=False", "seats=2"], ["new=True", "seats=4"]]


def test_stored_zeros_of_a_sparse_matrix_are_absent():
    assert read(sparse.coo_array(([1, 0], ([0, 1], [5, 6])), shape=(2, 10**9))).rows() == [["5"], []]


COUNTS = np.array([[2, 0, 0], [0, 1, 3], [0, 0, 1]])


@pytest.mark.parametrize(
    ("data", "message", "options", "rows"),
    [
        (["a b", "b"], "is the string 'a b'", {"item_separator": " "}, [["a", "b"], ["b"]]),
        (COUNTS, "one-hot", {"input_format": "one-hot"}, [["0"], ["1", "2"], ["2"]]),
        (sparse.csr_array(COUNTS), "one-hot", {"input_format": "one-hot"}, [["0"], ["1", "2"], ["2"]]),
        (
            pd.DataFrame(COUNTS, columns=[*"abc"]),
            "one-hot",
            {"input_format": "one-hot"},
            [["a"], ["b", "c"], ["c"]],
        ),
        ({"p": ["x", "x"], "q": ["y", "z"]}, "table", {"input_format": "basket"}, [["x"], ["y", "z"]]),
    ],
)
def test_ambiguous_objects_name_the_option_that_settles_them(data, message, options, rows):
    with pytest.raises(InputError, match=message):
        read(data)
    assert read(data, ReadOptions(**options)).rows() == rows


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ([], "empty"),
        ([[], []], "no items"),
        ([1, 2], "list of lists"),
        ([[["a"]]], "flat list"),
        (7, "type int"),
        (np.ones(3), "shape"),
    ],
)
def test_other_objects_are_refused(data, message):
    with pytest.raises(InputError, match=message):
        read(data)


def test_a_basket_that_pandas_took_for_the_header_gets_a_warning():
    with pytest.warns(QfmcWarning, match="items too"):
        read(
            pd.DataFrame(
                [["eggs"], ["bread", "eggs", "milk"], ["milk", "bread"]],
                columns=["bread", "milk", "Unnamed: 2"],
            )
        )


def test_pairs_are_baskets_with_a_warning_until_called_long_form():
    pairs = list(LONG.itertuples(index=False, name=None))
    with pytest.warns(QfmcWarning, match="--input-format long"):
        assert read(pairs).transactions == len(pairs)
    assert read(pairs, input_format="long").rows() == SHOP
    assert read([("who", "what"), *pairs], item_column="what").rows() == SHOP
