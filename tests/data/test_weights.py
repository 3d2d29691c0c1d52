"""Weights and utilities, as they are read and held."""

import numpy as np
import pandas
import pytest

from qfmc import InputError, QfmcWarning
from qfmc.data import read

ROWS = [["jam", "tea"], ["tea"], ["jam", "oats"]]


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ('items,count\n"tea,jam",100\ntea,0\n"jam,oats",2.0\n', "count"),
        ("n,item 1,item 2\n100,tea,jam\n0,tea,\n2,jam,oats\n", "N"),
        ("tea,jam,oats,w\n1,1,0,100\n1,0,0,0\n0,1,1,2\n", "w"),
        ("order_id,product,w\n1,tea,100\n2,tea,0\n1,jam,100\n3,jam,2\n3,oats,2\n", 3),
        (
            '[{"items": ["tea", "jam"], "n": 100}, {"items": ["tea"], "n": 0}, {"items": ["jam", "oats"], "n": 2}]',
            "n",
        ),
    ],
)
def test_a_column_gives_the_weights_in_any_layout(load, text, column):
    database = load(text, weight_column=column)
    assert database == read(ROWS).weighted([100, 0, 2]) != read(ROWS)
    assert database.supports().tolist() == [102, 2, 100]
    assert database.description.endswith("3 transactions, 3 items, total weight 102")


def test_weights_from_lines_and_frames(load):
    assert load("5 1 2\n7 2\n", "data.dat", weight_column=1) == read([[1, 2], [2]]).weighted([5, 7])
    frame = pandas.DataFrame({"a": [1, 0], "b": [1, 1], "w": [1, 1]})
    assert read(frame, weight_column="w") == read([["a", "b"], ["b"]]).weighted(frame.w)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("items,n\na;b,1\nb,-2\n", "line 3, column 'n', has the negative weight -2"),
        ("items,n\na;b,\nb,2\n", "line 2, column 'n', has no weight"),
        ("items,n\na;b,1.5\nb,2\n", "'1.5', which is not a whole number"),
        ("items,n\na;b,0\nb,0\n", "every weight is 0"),
        ("items,n\na;b,1\nb,99999999999999999999\n", "the limit"),
        ("items,m\na;b,1\nb,2\n", "no column 'n' for --weight-column"),
        ("order_id,product,n\n1,a,1\n1,b,2\n", "line 2 and line 3 are of one transaction"),
    ],
)
def test_a_bad_weight_is_named(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text, weight_column="n")


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ([1, 2], "2 weights for 3 transactions"),
        ([1, None, 2], "transaction 2 has no weight"),
        (np.array([1, np.nan, 2]), "transaction 2 has no weight"),
        (np.array([1, 2, -1]), "transaction 3 has the negative weight"),
        ("count", "give weight_column"),
        ([10**15] * 3, "add up to more than"),
    ],
)
def test_bad_weights_in_python(weights, message):
    with pytest.raises(InputError, match=message):
        read(ROWS).weighted(weights)


def test_a_weight_column_is_never_ignored():
    with pytest.raises(InputError, match="no columns"):
        read("example:shop", weight_column="n")


def test_utilities_follow_their_items_through_repeats_names_and_samples(load):
    database = load("@ITEM=2=jam\n3 1 3:10:1 4 5\n# a remark\n2\t3:9:7\t2\n", "data.txt", utilities=True)
    assert database.rows() == [["1", "3"], ["3", "jam"]]
    assert database.utilities(np.array([0, 1, 1, 2, 2]), np.array([0, 0, 1, 0, 1])).tolist() == [
        4,
        6,
        2,
        0,
        7,
    ]
    assert database.weighted([2, 3]).transaction_utilities().tolist() == [20, 27]
    half = database.weighted([2, 3]).sample(0.5)
    assert half.transaction_utilities().tolist() == ([20] if half.rows() == [["1", "3"]] else [27])


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("1 3:1:4 -", "line 2 has '-' where a utility belongs"),
        ("1 3:9:4", "line 2 has 2 items and 1 utility"),
        ("1 3:9:", "2 items and 0 utilities"),
        ("1 3", "line 2 has no utilities"),
        ("1 3:9:4.5.1 4", "line 2 has '4.5.1'"),
    ],
)
def test_a_bad_utility_matters_only_when_utilities_do(load, line, message):
    text = f"1 2:9:4 5\n{line}\n"
    with pytest.raises(InputError, match=message):
        load(text, "data.txt", utilities=True)
    with pytest.warns(QfmcWarning, match="--min-utility"):
        database = load(text, "data.txt")
    assert database.supports().tolist() == [2, 1, 1]
    with pytest.raises(InputError, match=message):
        database.transaction_utilities()


def test_a_wrong_total_gives_way_to_the_sum(load):
    with pytest.warns(QfmcWarning, match="first in line 1; the sum is used"):
        assert load("1 2:8:4 5\n", utilities=True).transaction_utilities().tolist() == [9]
    with pytest.raises(InputError, match="the data has no utilities"):
        load("a,b\nb\n", utilities=True)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("text", "held", "decimals"),
    [
        ("1 2:7.5:2.5 5\n1:2.5:2.5\n", [25, 25, 50], 1),
        ("1 2:7.00:2.00 5.00\n", [2, 5], 0),
        ("1 2:0.86:0.29 0.57\n", [29, 57], 2),
        ("1 2:7,5:2,5 5\n", [25, 50], 1),
        ("1 2:1.0E3:1.0E-4 999.9999\n", [1, 9999999], 4),
        ("1 2:0.30000000000000004:0.1 0.2\n", [1, 2], 1),
        ("1:9999999999999.99:9999999999999.99\n", [999999999999999], 2),
        ("1 2:3:-2 5\n2:5:5\n", [-2, 5, 5], 0),
        ("1 2:5:-2 5\n2:5:5\n", [-2, 5, 5], 0),
        ("tea\tjam:-0.75:-1\t0.25\n", [25, -100], 2),
        ("1 1 2:1:-2 0.5 2.5\n", [-15, 25], 1),
        ("1\ta\tb:3:1\t2\n2\ta:4:4\n", [1, 4, 2], 0),
    ],
)
def test_utilities_are_exact_in_the_fewest_decimals(load, text, held, decimals):
    database = load(text, "data.txt", utilities=True)
    assert (database._utilities.tolist(), database.utility_decimals) == (held, decimals)


@pytest.mark.parametrize(
    ("text", "held", "decimals"),
    [
        ("1 2:12.6:0.30000000000000004 12.299999999999997\n", [3, 123], 1),
        ("1 2:2:5.551115123125783e-17 2\n", [0, 2], 0),
        ("1 2:1.3333333333333333:0.3333333333333333 1\n", [33333333333, 10**11], 11),
    ],
)
def test_the_noise_of_floats_is_rounded_away(load, text, held, decimals):
    with pytest.warns(QfmcWarning, match=f"rounded to {decimals} decimal") as caught:
        database = load(text, "data.txt", utilities=True)
    assert (database._utilities.tolist(), database.utility_decimals, len(caught)) == (held, decimals, 1)


@pytest.mark.parametrize("line", ["1:1:1e999", f"1 2:0:{10**15} -{10**15}"])
def test_gains_and_losses_both_count_towards_the_limit(load, line):
    with pytest.raises(InputError, match="add up to more than"):
        load(line, "data.txt", utilities=True)
