from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qfmc.data import threshold
from qfmc.errors import InputError


@pytest.mark.parametrize(
    "min_support",
    [
        "0.28",
        "28%",
        " 28 % ",
        "0,28",
        "28,0%",
        "7/25",
        "2.8e-1",
        "7",
        7,
        0.28,
        Fraction(7, 25),
        Decimal("0.28"),
        np.float32(0.28),
        np.int64(7),
    ],
)
def test_seven_of_twenty_five_however_it_is_written(min_support):
    assert threshold(min_support, 25) == 7


@pytest.mark.parametrize(
    ("min_support", "count"), [("1", 1), (1, 1), ("1.0", 25), (1.0, 25), ("1%", 1), ("0.281", 8)]
)
def test_one_is_a_count_and_shares_round_up(min_support, count):
    assert threshold(min_support, 25) == count


@given(st.integers(1, 10**8), st.integers(0, 10**8))
def test_a_quotient_of_counts_gives_its_count_back(count, others):
    assert threshold(count / (count + others), count + others) == count


@pytest.mark.parametrize(
    ("min_support", "message"),
    [
        ("20", "write 20%"),
        (500, "at most 10"),
        (0, "above 0"),
        ("0%", "above 0"),
        (-0.1, "above 0"),
        (3.0, "write 3 for a count"),
        ("2.5", "write 2.5%"),
        ("120%", "more than all"),
        ("1,000", "thousands"),
        (float("nan"), "not a number"),
        ("lots", "not a number"),
        (True, "cannot be 'True'"),
        (None, "cannot be 'None'"),
    ],
)
def test_a_bad_threshold_gets_its_fix(min_support, message):
    with pytest.raises(InputError, match=message):
        threshold(min_support, 10)
