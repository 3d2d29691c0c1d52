"""Random databases, written in every layout and form, read back equal."""

import csv
import gzip
import io
import json
import unicodedata

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

from qfmc.data import read

pytestmark = pytest.mark.filterwarnings("ignore::qfmc.errors.QfmcWarning")

GOODS = ["whole milk", "café", "NA", "null", "007", "7", "rolls/buns", "Müsli", "tea", "jam", "rye", "ham"]
AWKWARD = ['12" pan', "a,b", "c;d", "e|f", "two\nlines", "=1+1", "<script>", "*/", "it's", "€5"]


def databases(names, least=1):
    baskets = st.lists(st.sampled_from(names), min_size=1, max_size=6, unique=True)
    return st.lists(baskets, min_size=least, max_size=20)


def items(rows):
    return sorted({item for row in rows for item in row})


def flags(rows):
    return [[int(item in row) for item in items(rows)] for row in rows]


def pairs(rows):
    return [[f"T{number}", item] for number, row in enumerate(rows) for item in row]


LAYOUTS = {
    "ragged": (lambda rows: rows, {"input_format": "basket", "header": False, "item_separator": "none"}),
    "padded": (
        lambda rows: [row + [""] * (7 - len(row)) for row in rows],
        {"input_format": "basket", "header": False, "item_separator": "none"},
    ),
    "long": (
        lambda rows: [["order_id", "product", "price"], *([*pair, "1.50"] for pair in pairs(rows))],
        {"transaction_column": "order_id", "item_column": "product", "item_separator": "none"},
    ),
    "one-hot": (lambda rows: [items(rows), *flags(rows)], {"input_format": "one-hot", "header": True}),
}

forms = st.fixed_dictionaries(
    {
        "delimiter": st.sampled_from(",;\t|"),
        "end": st.sampled_from(["\n", "\r\n", "\r"]),
        "quoting": st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]),
        "decomposed": st.booleans(),
        "gap": st.sampled_from(["", " "]),
        "blank_lines": st.booleans(),
        "declared": st.booleans(),
        "packed": st.booleans(),
    }
)


def written(cells, form):
    text = io.StringIO()
    text.write(f"sep={form['delimiter']}\n" * form["declared"])
    writer = csv.writer(text, delimiter=form["delimiter"], quoting=form["quoting"], lineterminator="\n")
    for row in cells:
        writer.writerow(f"{form['gap']}{cell}{form['gap']}" for cell in row)
        text.write("\n" * form["blank_lines"])
    content = text.getvalue().replace("\n", form["end"])
    if form["decomposed"] and form["encoding"] != "cp1252":
        content = unicodedata.normalize("NFD", content)
    encoded = content.encode(form["encoding"])
    return io.BytesIO(gzip.compress(encoded) if form["packed"] else encoded)


@pytest.mark.parametrize("layout", LAYOUTS)
@given(databases(GOODS + AWKWARD), forms)
def test_any_names_survive_every_form_when_the_layout_is_given(layout, rows, form):
    cells, options = LAYOUTS[layout]
    database = read(written(cells(rows), form), delimiter=form["delimiter"], **options)
    assert [set(row) for row in database.rows()] == [set(row) for row in rows]


@pytest.mark.parametrize("layout", LAYOUTS)
@given(databases(GOODS), forms)
def test_layout_and_form_are_detected(layout, rows, form):
    rows = [["tea", "jam"], *rows, ["jam", "rye", "tea"], ["tea"], ["rye", "jam"]]
    assert read(written(LAYOUTS[layout][0](rows), form)) == read(rows)


@given(
    st.lists(st.lists(st.sampled_from(["low", "high", "2", "NA"]), min_size=3, max_size=3), min_size=1), forms
)
def test_a_table_gives_column_value_items(rows, form):
    names = ["price", "size", "doors"]
    database = read(written([names, *rows], form), input_format="table", header=True)
    assert database == read([map("{}={}".format, names, row) for row in rows])


@given(databases(range(2, 300)), st.sampled_from([" ", "\t", "  "]), st.sampled_from(["\n", " \r\n", "\r"]))
def test_fimi_and_spmf(rows, gap, end):
    text = "".join(gap.join(map(str, row)) + end for row in rows)
    assert read(io.StringIO(text)) == read(rows)
    names = "".join(f"@ITEM={item}=good, no. {item}{end}" for item in items(rows))
    assert read(io.StringIO(names + text)) == read([[f"good, no. {item}" for item in row] for row in rows])


@given(databases(GOODS + AWKWARD))
def test_json(rows):
    records = [{"id": number, "items": row} for number, row in enumerate(rows)]
    for text in (
        json.dumps(rows, indent=1),
        json.dumps(records),
        json.dumps({"transactions": rows}),
        "\n".join(map(json.dumps, rows)),
        "\n".join(map(json.dumps, records)),
    ):
        assert read(io.StringIO(text)) == read(rows)


@pytest.mark.parametrize("layout", LAYOUTS)
@settings(max_examples=8)
@given(databases(GOODS))
def test_xlsx(layout, rows):
    rows = [["tea", "jam"], *rows, ["jam", "rye", "tea"], ["tea"], ["rye", "jam"]]
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in LAYOUTS[layout][0](rows):
        book.active.append(row)
    book.save(file)
    assert read(io.BytesIO(file.getvalue())) == read(rows)


@settings(max_examples=20)
@given(databases(GOODS))
def test_frames_and_parquet(rows):
    rows = [*rows, ["tea", "jam"]]
    hot = pd.DataFrame(flags(rows), columns=items(rows))
    long = pd.DataFrame(pairs(rows), columns=["order", "item"])
    for frame in (hot, hot.astype(bool), long, pd.DataFrame({"bought": rows})):
        assert read(frame) == read(rows)
        assert read(pl.from_pandas(frame)) == read(rows)
        assert read(io.BytesIO(frame.to_parquet())) == read(rows)
    for frame in (hot.astype(pd.SparseDtype(int, 0)), hot.astype("boolean"), hot.replace(0, np.nan)):
        assert read(frame) == read(rows)


@given(databases(range(12)))
def test_arrays(rows):
    matrix = np.array([[item in row for item in range(12)] for row in rows])
    for data in (matrix, np.asfortranarray(matrix), matrix * 1.0, sparse.csr_array(matrix), matrix.tolist()):
        assert read(data) == read(rows, input_format="basket")
        assert read(data).labels == tuple(items(rows))
