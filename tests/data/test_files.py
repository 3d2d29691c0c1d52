"""Paths, standard input, compression, encodings, workbooks and limits."""

import bz2
import gzip
import io
import lzma
import sys
import tracemalloc
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from qfmc.data import limits, read
from qfmc.errors import InputError, LimitError, MissingExtraError, QfmcWarning

TEXT = b"a,b\nb\n"
ROWS = [["a", "b"], ["b"]]


def zipped(**members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        sheet["C9"].number_format = sheet["A1"].number_format = "000"
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    "pack", [bytes, gzip.compress, bz2.compress, lzma.compress, lambda text: zipped(a=text)]
)
def test_compression_is_told_by_content_in_files_and_pipes(load, monkeypatch, pack):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(pack(TEXT))))
    assert read("-").rows() == load(pack(TEXT)).rows() == ROWS


def test_a_bad_path_is_named_with_its_cause(tmp_path):
    (tmp_path / "shop.csv").write_bytes(TEXT)
    for path, message in [
        (tmp_path / "shop.cvs", "shop.cvs: there is no such file; did you mean 'shop.csv'"),
        (tmp_path, "folder"),
        ("a,b\nb\n", "StringIO"),
        ("a\0b", "not a valid path"),
        ("x" * 5000, "cannot read"),
    ]:
        with pytest.raises(InputError, match=message):
            read(path)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (gzip.compress(TEXT)[:-5], "cut short"),
        (zipped(a=TEXT, b=TEXT), "holds 'a', 'b'"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "old or password-protected Excel"),
        (b"<!DOCTYPE html>\n", "HTML"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\r", "not text"),
        (b"a\n\x81\n", "line 2 is neither"),
        (workbook(May=ROWS, June=ROWS), "'May', 'June'; choose with --sheet"),
    ],
    ids=range(7),
)
def test_unreadable_content_is_refused_with_its_cause(load, content, message):
    with pytest.raises(InputError, match=message):
        load(content)


def test_a_code_page_is_guessed_aloud_or_given(load):
    with pytest.warns(QfmcWarning, match="line 2 .* --encoding"):
        assert load("café,b\n".encode() + "café\n".encode("cp1252")).supports().tolist() == [1, 2]
    assert load("b,щи\nb".encode("cp1251"), encoding="cp1251").names == ("b", "щи")
    with pytest.raises(InputError, match="line 1 is not valid ascii"):
        load("café", encoding="ascii")


def test_a_workbook_gives_numbers_as_it_shows_them(load):
    assert load(workbook(A=[[7, 12.0, "tea"], [12, "007"], ["tea"]])).rows() == [
        ["007", "12", "tea"],
        ["007", "12"],
        ["tea"],
    ]


def test_the_sheet_is_the_one_with_data_or_the_one_named(load):
    content = workbook(Notes=[["Read me"]], May=ROWS)
    with pytest.warns(QfmcWarning, match="only the sheet 'May'"):
        assert load(content).rows() == ROWS
    assert load(content, sheet="notes").names == load(content, sheet=2).names == ("Read me",)
    with pytest.raises(InputError, match="did you mean 'May'"):
        load(content, sheet="Mai")


def test_a_missing_extra_gives_the_install_command(load, monkeypatch):
    content = workbook(A=ROWS)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(MissingExtraError, match=r"qfmc\[xlsx\]"):
        load(content)


def test_labels_from_a_file_are_its_names(load):
    assert load("[[1, 2]]", "a.json").labels == ("1", "2")


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("MAX_FILE_BYTES", TEXT * 100),
        ("MAX_FILE_BYTES", zipped(a=TEXT * 1000)),
        ("MAX_DOCUMENT_BYTES", b'["a"]\n' * 100),
        ("MAX_LINE_BYTES", b"1\n" + b"2 " * 200),
        ("MAX_NAME_CHARACTERS", b"a" * 300),
        ("MAX_ITEMS", " ".join(map(str, range(300))).encode()),
        ("MAX_CELLS", TEXT * 100),
        ("MAX_CELLS", pd.DataFrame({"a": np.zeros(300)}).to_parquet()),
    ],
    ids=range(8),
)
def test_input_past_a_limit_is_refused(load, monkeypatch, limit, content):
    monkeypatch.setattr(limits, limit, 200)
    with pytest.raises(LimitError, match=r"200 .*the limit"):
        load(content)


def test_gzip_counts_as_what_it_expands_to_and_is_refused_without_keeping_it(load, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 2**25)
    content = gzip.compress(b"1 2\n" * 2**18) * 40
    tracemalloc.start()
    try:
        with pytest.raises(LimitError, match="once unpacked"):
            load(content)
        assert tracemalloc.get_traced_memory()[1] < 2**23
    finally:
        tracemalloc.stop()


def test_deep_nesting_and_huge_cells_are_refused(load):
    for content in ("[" * 100_000, 'a,"' + "b" * 200_000):
        with pytest.raises(LimitError):
            load(content)
