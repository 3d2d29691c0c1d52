import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qfmc import LimitError, ProgramError, QfmcError
from qfmc.ir import parse
from qfmc.sim import evaluate
from tests.strategies import programs

VERSION_1 = """\
qfmc 1
input index[3]
output flag[1]
output sum[3]
table t0[4, 3] {
  000
  110
  111
  011
}
within {
  work left[2]
  work right[2]
  decode index -> left, right classes=[3] by_ranges=true
  work x[3]
  load left -> x table=t0
  work y[3]
  load right -> y table=t0
  work both[3]
  and x, y -> both
  work count[3]
  popcount both -> count weights=[2, 1, 2]
  work enough[1]
  compare count -> enough threshold=3
  work wanted[1]
  exclude index -> wanted indices=[2]
  x -> wanted
} apply {
  flag enough, wanted -> flag
}
tally index -> sum tables=[t0] weights=[2, 1, 2] classes=[3]
work spare[2]
repeat 2 {
  ccx index[0], index[1:3] -> spare
  reflect flag -> sum[0:2]
}
release spare
p -> flag angle=-0.25
measure sum, flag
"""


def test_text_of_version_1_opens_whole():
    program = parse(VERSION_1)
    assert str(program) == VERSION_1
    assert [tuple(evaluate(program, index=i).values())[1:] for i in range(4)] == [
        (1, 3),
        (0, 1),
        (0, 3),
        (0, 0),
    ]


@given(programs())
def test_round_trip(program):
    assert parse(str(program)) == program


def test_comments_blank_lines_and_windows_files():
    text = "\ufeff// a note\n\n" + VERSION_1.replace("within {", "within {  // compute").replace("\n", "\r\n")
    assert parse(text) == parse(VERSION_1)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("qfmc 1", "qfmc 2", "line 1, column 6: this is IR version 2.*upgrade"),
        ("qfmc 1", "OPENQASM 3", "line 1, column 1: expected the first line"),
        ("  110", "  120", "line 7, column 3: expected one of 4 rows of 3"),
        ("and x, y", "and x, z", "line 20, column 10: there is no register called 'z'"),
        ("and x, y", "and x, x", "line 20, column 3: .*overlap in register 'x'"),
        ("and x, y", "nand x, y", "line 20, column 3: unknown statement 'nand'"),
        (" threshold=3", "", "line 24, column 3: compare needs threshold="),
        ("threshold=3", "limit=3", "line 24, column 27: compare takes threshold"),
        ("p -> flag", "p -> enough", "line 38, column 1: register 'enough' has been released"),
        ("} apply {", "}", "line 29, column 3: expected 'apply'"),
    ],
)
def test_errors_give_line_and_column(old, new, message):
    with pytest.raises(ProgramError, match=message):
        parse(VERSION_1.replace(old, new))


def test_deep_nesting_is_refused():
    with pytest.raises(LimitError, match=r"line 35.*nesting"):
        parse("qfmc 1\ninput a[1]\n" + "repeat 1 {\n" * 5000)


ODD = "-1 1e999 1.5 true [] [t0] t0 biases=[0,1,1,1] threshold=t0 angle=t0 weights=3 classes=[] tables=1 indices=t0"
TOKENS = st.sampled_from(
    [*sorted(set(VERSION_1.split())), *ODD.split(), *"[]{},:=\n0\u00b2", "9" * 30, "9" * 18]
)


@settings(max_examples=15 * settings().max_examples)
@given(
    st.lists(
        st.tuples(st.integers(0, len(VERSION_1)), st.integers(0, 12), TOKENS | st.text(max_size=3)),
        max_size=3,
    )
)
def test_damaged_text_gives_a_program_or_a_qfmc_error(edits):
    text = VERSION_1
    for start, length, insert in edits:
        text = text[:start] + insert + text[start + length :]
    with contextlib.suppress(QfmcError):
        program = parse(text)
        assert parse(str(program)) == program
