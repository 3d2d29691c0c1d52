import bz2
import gzip
import io
import json
import lzma
import os
import sys
import zipfile
from pathlib import Path

import pytest

import qfmc
from qfmc.passes.pipeline import Pipeline

UNPACK = {
    "gz": gzip.decompress,
    "bz2": bz2.decompress,
    "xz": lzma.decompress,
    "zip": lambda content: zipfile.ZipFile(io.BytesIO(content)).read("out.csv"),
}


@pytest.mark.parametrize("name", ["/dev/fd/{}", "link"])
def test_a_name_for_an_open_stream_is_appended_to(run, name):
    Path("log.txt").write_text("earlier\n")
    with Path("log.txt").open("a") as log:
        Path("link").symlink_to(f"/dev/fd/{log.fileno()}")
        run(f"mine example:shop -o {name.format(log.fileno())}")
    assert Path("log.txt").read_text() == "earlier\n" + run("mine example:shop").out


def test_standard_output_by_name_keeps_what_the_shell_appends_to(run):
    Path("log.txt").write_text("earlier\n")
    kept = os.dup(1)
    with Path("log.txt").open("a") as log:
        os.dup2(log.fileno(), 1)
        try:
            run("mine example:shop -o /dev/stdout --report /dev/stdout")
        finally:
            os.dup2(kept, 1)
            os.close(kept)
    text = Path("log.txt").read_text()
    assert text.startswith("earlier\nsupport")
    assert "format_version" in text


@pytest.mark.parametrize("option", ["-o", "--report", "--checkpoint"])
def test_the_file_behind_standard_input_is_not_overwritten(run, monkeypatch, option):
    before = Path("paper.dat").read_text()
    with Path("paper.dat").open() as stream:
        monkeypatch.setattr(sys, "stdin", stream)
        assert "is the input" in run(f"mine - --min-support 1 {option} paper.dat", 2).err
    assert Path("paper.dat").read_text() == before


def test_a_report_does_not_replace_the_file_behind_standard_output(run, monkeypatch):
    with Path("out.txt").open("w") as stream:
        monkeypatch.setattr(sys, "stdout", stream)
        assert "another output" in run("mine example:shop --report out.txt", 2).err


def test_a_device_document_is_an_input(run):
    Path("chip.json").write_text("{}")
    assert "is the input" in run("compile --device chip.json --report chip.json", 2).err


def test_ir_is_replaced_only_by_ir(run):
    run("compile example:paper --circuit oracle -O0 -o a.ir")
    before = Path("a.ir").read_text()
    assert "is the input" in run("opt a.ir -o a.ir --target qasm3", 2).err
    assert Path("a.ir").read_text() == before
    run("opt a.ir -o a.ir")
    assert "verified" in run("verify a.ir").out


@pytest.mark.parametrize("suffix", UNPACK)
def test_a_compressed_name_gets_compressed_content(run, suffix):
    run(f"mine example:shop -o out.csv.{suffix}")
    first = Path(f"out.csv.{suffix}").read_bytes()
    assert UNPACK[suffix](first).decode() == run("mine example:shop --output-format csv").out
    qfmc.mine("example:shop").write(f"out.csv.{suffix}")
    assert Path(f"out.csv.{suffix}").read_bytes() == first


def test_what_is_written_compressed_is_read_again(run):
    run("compile example:paper -o a.ir.gz --report report.json.xz")
    assert "verified" in run("verify a.ir.gz").out
    Path("counts.json").write_text('{"001": 5}')
    assert "A, C" in run("decode counts.json --report report.json.xz").out


@pytest.mark.parametrize(
    "command", ["mine example:shop -o", "mine example:shop --report", "compile -o", "explore example:shop -o"]
)
@pytest.mark.parametrize("name", ["out.xlsx", "out.parquet", "out.csv.zst", "out.tar.gz"])
def test_a_binary_name_is_refused_before_any_work(run, command, name):
    err = run(f"{command} {name}", 2).err
    assert (err.count("\n"), "this result is text" in err, Path(name).exists()) == (1, True, False)


def test_a_name_of_another_text_format_gets_a_warning(run):
    assert "out.xml gets a plain table" in run("mine example:shop -o out.xml").err
    assert "warning" not in run("mine example:shop -o out.txt").err


def test_an_estimate_named_json_is_json(run):
    run("estimate example:paper --circuit oracle -o estimate.json")
    assert "estimated" in json.loads(Path("estimate.json").read_text())


@pytest.mark.parametrize(
    ("command", "ignored", "named"),
    [
        ("mine example:paper --engine blocks", "--max-qubits 50 -O1", "-O and --max-qubits"),
        ("mine example:paper --variant no-qil", "--boundary doubling", "--boundary"),
        ("mine example:paper --variant no-qsv", "--passes O1", "--passes"),
        ("mine example:paper --max-size 1", "--max-candidates 1", "--max-candidates"),
        ("mine example:paper", "--no-header --sheet 2", "--no-header and --sheet"),
        ("compile", "--delimiter ;", "--delimiter"),
        ("compile example:paper", "--seed 3", "--seed"),
        ("compile example:paper --passes O1", "-O0", "-O"),
        ("compile example:paper --circuit count --item A", "--max-candidates 1", "--max-candidates"),
        ("opt a.ir --passes O1", "-O2", "-O"),
        ("verify a.ir", "--min-support 2 --level 3", "--min-support and --level"),
        ("verify a.ir --against a.ir", "--max-qubits 3 --verify-each", "--max-qubits and --verify-each"),
        ("verify a.ir", "--samples 5", "--samples"),
        ("draw a.ir --output-format svg", "--width 90", "--width"),
        ("draw a.ir", "--merge-case", "--merge-case"),
        ("explore example:paper -j 0 --max-qubits 30", "--steps 3", "--steps"),
        ("decode counts.json --report a.json", "--header", "--header"),
    ],
)
def test_an_option_without_effect_is_named(run, command, ignored, named):
    if "a.ir" in command:
        run("compile example:paper --circuit oracle --effort 1 -o a.ir")
    if "a.json" in command:
        run("compile example:paper --effort 1 --report a.json")
    Path("counts.json").write_text('{"001": 5}')
    plain, warned = run(command), run(f"{command} {ignored}")
    assert "warning" not in plain.err
    assert f"warning: {named} {'have' if ' ' in named else 'has'} no effect" in warned.err
    assert warned.out == plain.out or command.startswith("explore")


def test_an_estimate_of_one_circuit_names_the_options_of_a_run(run):
    assert "--variant has no effect" in run("estimate example:paper --circuit oracle --variant no-qil").err


@pytest.mark.parametrize(
    "command",
    [
        "mine example:paper --engine blocks --max-qubits 50 --report r.json",
        "mine example:paper --engine blocks -O0",
        "compile example:paper --iterations auto --seed 1",
    ],
)
def test_an_option_with_effect_is_not_named(run, command):
    assert "warning" not in run(command).err


def test_verify_against_lowers_nothing(run, monkeypatch):
    run("compile example:paper --circuit oracle -o a.ir")
    monkeypatch.delattr(Pipeline, "run")
    assert "verified" in run("verify example:paper --against a.ir").out


def test_a_sweep_with_weights_says_what_its_threshold_is_of(run):
    Path("counts.csv").write_text('items,n\n"tea,jam",5\ntea,2\njam,1\n')
    out = run("explore counts.csv --weight-column n --min-support 4 --max-qubits 30 -j 0").out
    assert "threshold 4 of a weight of 8 in 3 transactions" in out
