"""Whatever the input, reading gives a database or a qfmc error."""

import gzip
import io
import json
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from qfmc.data import INPUT_FORMATS, read, threshold
from qfmc.errors import QfmcError

pytestmark = pytest.mark.filterwarnings("error", "ignore::qfmc.errors.QfmcWarning")
thorough = settings(max_examples=4 * settings().max_examples)

WORDS = [
    *(
        "",
        "",
        "0",
        "1",
        "1",
        "2",
        "3",
        "-1",
        "-2",
        "1.0",
        "1e999",
        "a",
        "b",
        "A",
        "x",
        "T1",
        "T2",
        "NA",
        "é",
        "²",
    ),
    *(
        "id",
        "order",
        "item",
        "items",
        "Item 1",
        "Item 2",
        "Total",
        "Sales report",
        "# c",
        "---",
        "Unnamed: 0",
    ),
    *(
        "a b",
        "a;b",
        '"a,b"',
        '"',
        "[]",
        "['a']",
        "{a}",
        "1:2:3",
        "@ITEM=1=a",
        "sep=;",
        "\x1b",
        "\u200b",
        "True",
    ),
]
columns = st.sampled_from(["id", "order", "item", "a", "", "1,2", 0, 1, 2, 3])
options = st.just({}) | st.lists(
    st.one_of(
        st.tuples(st.just("input_format"), st.sampled_from(INPUT_FORMATS)),
        st.tuples(st.sampled_from(["header", "merge_case"]), st.booleans()),
        st.tuples(st.sampled_from(["delimiter", "item_separator"]), st.sampled_from([*",; \t]^\\", "none"])),
        st.tuples(st.sampled_from(["transaction_column", "item_column"]), columns),
        st.tuples(st.just("encoding"), st.sampled_from(["utf-16", "ascii", "hex", "utf-7", "idna"])),
        st.tuples(st.just("skip_rows"), st.sampled_from([0, 1, 3, 10**30])),
    ),
    max_size=3,
).map(dict)
cells = st.sampled_from(WORDS)
grids = st.lists(st.lists(cells, max_size=5), max_size=12) | st.integers(1, 4).flatmap(
    lambda width: st.lists(st.lists(cells, min_size=width, max_size=width), max_size=12)
)
values = st.recursive(
    st.none() | st.booleans() | st.integers(-2, 3) | st.floats() | cells | st.just("\ud800"),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(cells | st.just("data"), inner, max_size=4),
    max_leaves=20,
)


def check(data, options):
    try:
        database = read(data, **options)
    except QfmcError as error:
        assert str(error).isprintable()
    else:
        assert database.description.isprintable()
        assert "".join(database.names).encode()
        assert sum(map(len, database.rows())) == database.supports().sum() > 0


@thorough
@given(grids, st.sampled_from(",;\t| "), options)
def test_cells(grid, mark, options):
    check(io.StringIO("\n".join(mark.join(row) for row in grid)), options)


@thorough
@given(st.binary() | st.text(' ,;\t\r\n"[]{}:#@-01a\x0c\x85').map(str.encode), options)
def test_bytes(content, options):
    check(io.BytesIO(content), options)


@thorough
@given(values, options)
def test_json_and_python_values(value, options):
    check(io.StringIO(json.dumps(value)), options)
    check([value] if isinstance(value, str) else value, options)


@given(grids, st.booleans(), options)
def test_frames(grid, named, options):
    frame = pd.DataFrame(grid)
    check(frame[1:].set_axis(frame.iloc[0], axis=1) if named and grid else frame, options)


@given(
    arrays(
        st.sampled_from(["?", "i1", "f4", "c8", "U2", "S2", "M8[D]"]),
        array_shapes(min_dims=0, max_dims=3, min_side=0),
    ),
    options,
)
def test_arrays(array, options):
    check(array, options)


def containers():
    book, sheet, archive = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    book.active.append(["a", 1])
    book.save(sheet)
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as members:
        members.writestr(zipfile.ZipInfo("a.csv"), "a,b\nb\n")
    parquet = pd.DataFrame({"items": [["a"], ["a", "b"]], "n": np.arange(2)}).to_parquet()
    return [sheet.getvalue(), archive.getvalue(), parquet, gzip.compress(b"1 2\n3\n", mtime=0)]


@pytest.mark.parametrize("content", containers(), ids=["xlsx", "zip", "parquet", "gzip"])
@given(st.floats(0, 1), st.binary(max_size=4), st.booleans())
def test_damaged_containers(content, where, damage, cut):
    place = int(where * len(content))
    check(io.BytesIO(content[:place] + damage + (b"" if cut else content[place + len(damage) :])), {})


@thorough
@given(
    st.text("0123456789.,%e-/ ") | st.text() | st.floats() | st.integers() | st.fractions(),
    st.integers(1, 99),
)
def test_thresholds(min_support, transactions):
    try:
        assert 1 <= threshold(min_support, transactions) <= transactions
    except QfmcError as error:
        assert "--min-support" in str(error)
