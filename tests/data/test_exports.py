"""Exports with more in them than items: wrappers, times, lengths, returns, a second header, and folders of parts."""

import gzip
import io
import warnings

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from qfmc.data import read
from qfmc.data.reading import read_to_mine
from qfmc.errors import InputError, QfmcWarning

pytestmark = pytest.mark.filterwarnings("error")

SHOP = [
    ["jam", "tea"],
    ["jam", "oats", "tea"],
    ["oats"],
    ["jam", "rye", "tea"],
    ["oats", "rye"],
    ["rye", "tea"],
] * 2
NUMBERS = {"jam": "2", "oats": "3", "rye": "5", "tea": "7"}
NUMBERED = [[NUMBERS[item] for item in basket] for basket in SHOP]
LONG = [(number, item) for number, basket in enumerate(SHOP, 100) for item in basket]


def text_of(rows, between=","):
    return "".join(between.join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize(
    ("wrapper", "item", "between"),
    [
        ("frozenset({{{}}})", "'{}'", ", "),
        ("WrappedArray({})", "{}", ", "),
        ("Bag({})", "{}", ","),
        ("array([{}], dtype='<U4')", "'{}'", ", "),
        ("Index([{}], dtype='object')", "'{}'", ", "),
        ("Row(items=[{}])", "'{}'", ", "),
        ("list(array([{}], dtype=object))", "'{}'", ", "),
        ("ARRAY[{}]", "'{}'", ","),
        ("c({})", '""{}""', ", "),
        ("[{}]", "np.str_('{}')", ", "),
        ("[{}]", '\\"{}\\"', ","),
    ],
)
def test_a_list_is_read_in_any_wrapper(load, wrapper, item, between):
    cells = [f'"{wrapper.format(between.join(map(item.format, basket)))}"' for basket in SHOP]
    assert load(text_of([("id", "items"), *enumerate(cells)])).rows() == SHOP
    assert load(text_of([("", "bought"), *enumerate(cells)])).rows() == SHOP
    assert load(text_of([cell] for cell in cells)).rows() == SHOP


@pytest.mark.parametrize("wrapper", ["[{}]", "WrappedArray({})"])
def test_a_list_at_the_end_of_a_line_needs_no_quotes(load, wrapper):
    cells = [wrapper.format(", ".join(basket)) for basket in SHOP]
    assert load(text_of([("id", "items"), *enumerate(cells)])).rows() == SHOP


def test_wrapped_lists_may_be_empty_or_fill_a_line(load):
    assert load("id,items\n1,\"{'a', 'b'}\"\n2,set()\n3,{'a'}\n4,null\n").rows() == [
        ["a", "b"],
        [],
        ["a"],
        [],
    ]
    assert load("frozenset({1, 2})\nfrozenset()\nfrozenset({2})\n", "data.txt").rows() == [
        ["1", "2"],
        [],
        ["2"],
    ]


def test_a_name_with_brackets_is_no_list(load):
    text = 'order,item\n1,"rgb(0,0,9)"\n1,"rgb(9,0,0)"\n2,"rgb(0,0,9)"\n'
    assert load(text).names == ("rgb(0,0,9)", "rgb(9,0,0)")


def test_a_backslash_escapes_a_quote_only_where_that_fits(load):
    assert load('order,item\n1,"12\\" pizza, hot"\n1,"a\\\\b"\n').names == ('12" pizza, hot', "a\\b")
    assert load('order,item\n1,"C:\\"\n1,"D:\\"\n').names == ("C:\\", "D:\\")


@pytest.mark.parametrize("end", ["\n", "\r\n"])
@pytest.mark.parametrize(
    ("head", "baskets", "rows"),
    [
        ("", SHOP, SHOP),
        ("", NUMBERED, NUMBERED),
        (text_of((("@ITEM", n, item) for item, n in NUMBERS.items()), "="), NUMBERED, SHOP),
    ],
)
def test_times_after_a_bar_are_no_items(load, head, baskets, rows, end):
    text = head + "".join(f"{' '.join(basket)}|{time // 2}\n" for time, basket in enumerate(baskets))
    assert load(text.replace("\n", end), "data.txt").rows() == rows


@pytest.mark.parametrize("between", [" ", "\t", ","])
@pytest.mark.parametrize("baskets", [SHOP, NUMBERED])
@pytest.mark.parametrize(
    ("lead", "cause"),
    [
        (lambda row, size: [row // 2 + 1], "time"),
        (lambda row, size: [1_700_000_000 + row // 3 * 60], "time"),
        (lambda row, size: [f"2024-05-{row // 2 + 10}"], "time"),
        (lambda row, size: [row + 1, row + 1, size], "Quest"),
        (lambda row, size: [row // 3 + 500, row * 7, size], "Quest"),
        (lambda row, size: [row, size], "Quest"),
        (lambda row, size: [size], "Quest"),
    ],
)
def test_numbers_before_the_items_are_left_out(load, lead, cause, baskets, between):
    text = text_of(([*lead(row, len(basket)), *basket] for row, basket in enumerate(baskets)), between)
    with pytest.warns(QfmcWarning, match=cause):
        assert load(text, "data.txt").rows() == baskets


@pytest.mark.parametrize(
    "text", ["3,a,b\n1,b\n1,c,a\n2,a,c,b\n", "1,a,b\n1,b,c\n2,c,a\n2,a,c\n"], ids=["unordered", "even"]
)
def test_a_number_before_words_needs_less_proof(load, text):
    with pytest.warns(QfmcWarning, match="time"):
        assert load(text).names == ("a", "b", "c")


def test_the_first_items_of_sorted_lines_stay(load):
    baskets = sorted([*NUMBERED, ["5"], ["7"]])
    assert load(text_of(baskets, " "), "data.dat").rows() == baskets


@pytest.mark.parametrize(
    ("column", "note", "amount"),
    [
        ("Quantity", "900", "-3"),
        ("Menge", "900", "3-"),
        ("Units Sold", "900", "(3)"),
        ("kpl", "CN900", "-3"),
        ("Amount", "R9", "-1.5"),
    ],
)
def test_a_return_is_no_purchase(load, column, note, amount):
    rows = [
        ("Invoice", "Product", column),
        *((*row, 3) for row in LONG),
        (note, "tea", amount),
        (note, "ham", amount),
    ]
    with pytest.warns(QfmcWarning, match="in 2 rows, first in line 28, and these are left out"):
        assert load(text_of(rows)).rows() == SHOP


def test_other_negative_numbers_are_no_returns(load):
    rows = [(*row, 1, -5 if row[0] == 100 else 5) for row in LONG]
    assert load(text_of([("order", "item", "qty", "profit"), *rows])).rows() == SHOP
    assert load(text_of([("order", "item", "qty"), *((*row, -1) for row in LONG)])).rows() == SHOP


@pytest.mark.parametrize("title", [[], [["Sales report"]]])
@pytest.mark.parametrize(
    "head",
    [
        [["Details", "", "Values"], ["Invoice", "Description", "Quantity"]],
        [["Details", "Details", "Values"], ["Invoice", "Description", "Quantity"]],
        [["Order", "Product", ""], ["Invoice", "Description", "Quantity"]],
        [["Invoice", "Line", ""], ["", "Description", "Quantity"]],
    ],
)
def test_group_names_above_the_header_are_skipped(load, head, title):
    rows = [*title, *head, *([*row, 3] for row in LONG)]
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(stream)
    assert load(text_of(rows)).rows() == load(stream.getvalue(), "data.xlsx").rows() == SHOP


def test_group_names_above_one_hot_columns(load):
    flags = [[int(item in basket) for item in NUMBERS] for basket in SHOP]
    assert load(text_of([["Sweet", "Grain", "", "Drinks"], NUMBERS, *flags])).rows() == SHOP


@pytest.fixture
def folder(tmp_path):
    """A folder with the markers that Spark leaves beside its parts."""
    for name in ("_SUCCESS", "._SUCCESS.crc", ".part-00000.crc", "_committed_1"):
        (tmp_path / name).write_bytes(b"crc\0")
    return tmp_path


def test_parquet_parts_are_read_in_order(folder):
    for number, baskets in ((1, SHOP[:5]), (2, []), (10, SHOP[5:])):
        pq.write_table(pa.table({"items": baskets}), folder / f"part.{number}.parquet")
    assert read(folder).rows() == SHOP
    pq.write_table(pa.table({"other": [1]}), folder / "part.11.parquet")
    with pytest.raises(InputError, match="have different columns"):
        read(folder)
    (folder / "part.11.parquet").write_text("cut short")
    with pytest.raises(InputError, match=r"'part\.11\.parquet' is not a readable"):
        read(folder)


def test_partitions_are_columns(folder):
    orders, items = zip(*LONG, strict=True)
    table = pa.table({"order": orders, "item": items, "shop": ["a b"] * len(LONG)})
    pq.write_to_dataset(table, folder, partition_cols=["shop", "order"])
    assert read(folder).rows() == SHOP
    assert read(folder, transaction_column="order", item_column="shop").names == ("a b",)


@pytest.mark.parametrize("header", ["", "order,item\n"])
def test_csv_parts_are_joined(folder, header):
    for number, rows in enumerate([LONG[:9], [], LONG[9:]]):
        text = header + text_of(rows).rstrip()
        (folder / f"part-0000{number}-c000.csv.gz").write_bytes(gzip.compress(text.encode()))
    assert read(folder).rows() == SHOP


def test_other_folders_are_refused(tmp_path):
    (tmp_path / "sales.csv").write_text("a,b\n")
    with pytest.raises(InputError, match="name a file in it"):
        read(tmp_path)
    (tmp_path / "_delta_log").mkdir()
    with pytest.raises(InputError, match="Delta table"):
        read(tmp_path)


def second_look(text, min_support=None):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        read_to_mine(io.StringIO(text), min_support)
    return " ".join(str(each.message) for each in caught if "misread" in str(each.message))


@pytest.mark.parametrize(
    ("line", "item", "between"),
    [("<Bag({})>", "{}", ","), ("x: [{}]", "'{}'", ", "), ("{}", '\\"{}\\"', ","), ("{}", "'{}'", " ")],
)
def test_pieces_of_lists_in_names_get_a_warning(line, item, between):
    text = text_of([line.format(between.join(map(item.format, basket)))] for basket in SHOP)
    assert "brackets or quotes are left" in second_look(text)


@pytest.mark.parametrize(
    "text",
    [text_of(SHOP, "->"), "a~x,b~y\nc~x\nb~z,a~y,c~y\na~z\n"],
    ids=["unknown separator", "nothing recurs"],
)
def test_a_file_in_which_no_pair_can_be_frequent_gets_a_warning(text):
    assert "no item is frequent" in second_look(text, 3)


@pytest.mark.parametrize("min_support", [2, "100%"])
@pytest.mark.parametrize(
    "names",
    [
        ["rolls/buns", "tea (green)", '12" pizza', "men's shoes"],
        ["1) tea", "2) jam", "headset(red)", "teaset(blue)"],
        ["(0-5]", "[5-9)", "rock 'n' roll", "boys'"],
        ["salt & pepper", "fish & chips", "oats", "rye"],
        ["whole milk", "oat milk", "skim milk", "milk/cream"],
    ],
)
def test_honest_names_and_high_thresholds_get_none(names, min_support):
    spelling = dict(zip(NUMBERS, names, strict=True))
    assert not second_look(text_of([spelling[item] for item in basket] for basket in SHOP), min_support)
