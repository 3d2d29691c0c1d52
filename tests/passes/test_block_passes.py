"""IR text in, IR text out."""

import numpy as np
import pytest

from qfmc.ir import Tally, parse
from qfmc.ir.statements import blocks_of
from qfmc.passes import Pipeline, verify
from tests.strategies import oracle_program, random_rows

ROWS = """\
qfmc 1
input row[2]
output flag[1]
table t0[3, 5] {
  11010
  11000
  00011
}
within {
  work bits[5]
  load row -> bits table=t0
  work count[3]
  popcount bits -> count
  work enough[1]
  compare count -> enough threshold=3
} apply {
  flag enough -> flag
}
"""


def after(passes, program):
    program = parse(program) if isinstance(program, str) else program
    result = Pipeline.parse(passes).run(program).program
    assert verify(program, result, exact_phase=True).require()
    return result


def tally(passes, rows, threshold, level=2):
    program = oracle_program(rows, threshold, level)
    return next(block for block in blocks_of(after(passes, program).body) if isinstance(block, Tally))


def test_merge_columns_on_a_users_own_program():
    assert str(after("merge_columns,fuse_compare", ROWS)).splitlines()[3:] == [
        "table t0[3, 3] {",
        "  011",
        "  001",
        "  110",
        "}",
        "within {",
        "  work enough[1]",
        "  tally row -> enough tables=[t0] weights=[1, 1, 2] threshold=3",
        "} apply {",
        "  flag enough -> flag",
        "}",
    ]


def test_fuse_compare_alone_keeps_the_load():
    text = str(after("fuse_compare", ROWS))
    assert "load row -> bits" in text
    assert "popcount bits -> enough threshold=3" in text


@pytest.mark.parametrize(
    ("old", "new"),
    [("  work count", "  x -> row\n  work count"), ("flag enough ->", "flag enough, bits[0] ->")],
    ids=["address changes", "row is read elsewhere"],
)
def test_a_load_is_kept_when_fusing_would_change_the_meaning(old, new):
    assert "load row -> bits" in str(after("fuse_loads", ROWS.replace(old, new)))


def test_dead_columns_are_those_that_no_two_parents_share():
    assert len(tally("drop_dead_columns", [["a", "b"], ["a"], ["b", "c"], ["c"], ["a", "x"]], 2).weights) == 2


def test_projection_shrinks_deep_levels():
    rows = random_rows(0, 2000, 10, 0.7)
    merged, projected = (tally(passes, rows, 300, level=5) for passes in ("merge_columns", "project_classes"))
    assert 2 * len(projected.weights) < len(merged.weights)


def test_projection_never_counts_a_pair_by_itself():
    """Two classes of two: projected apart, each would load its one candidate's support as a weight."""
    rows = [list("abx")] * 3 + [list("aby")] * 2 + [list("abxy")] * 4 + [list("axy")] * 2 + [list("bxy")] * 2
    program = oracle_program(rows, 6, level=3)
    (block,) = (
        b for b in blocks_of(after("project_classes,merge_columns", program).body) if isinstance(b, Tally)
    )
    assert 2 in block.classes
    last_class = block.tables[0].bits()[-2:]
    assert (last_class[0] != last_class[1]).any()


def test_a_single_pair_is_not_merged():
    assert (
        tally("fuse_loads,fuse_compare,drop_dead_columns,merge_columns", [["a", "b"], ["a"]] * 3, 2).weights
        == (1,) * 6
    )


def test_xor_is_traded_only_where_it_is_cheaper():
    passes = "fuse_loads,fuse_compare,merge_columns,trade_and_for_xor"
    assert tally(passes, random_rows(1, 500, 12, 0.5), 50).biases is not None
    assert tally(passes, random_rows(1, 5000, 3, 0.5), 50).biases is None


def test_xor_inverts_dense_columns():
    traded = tally("fuse_loads,fuse_compare,trade_and_for_xor", random_rows(2, 400, 12, 0.9), 50)
    assert np.mean(traded.tables[0].bits()) < 0.3


def test_ranges_take_over_when_pairs_outnumber_the_rest():
    assert tally("fuse_loads,decode_by_ranges", random_rows(3, 20, 60, 0.5), 1).by_ranges
    assert not tally("fuse_loads,decode_by_ranges", random_rows(3, 200, 8, 0.5), 1).by_ranges
