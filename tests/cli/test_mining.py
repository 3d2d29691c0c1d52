"""`qfmc mine`: its questions, a run that is interrupted or cannot be saved, and what it shows on the way."""

import json
import re
from pathlib import Path

import pytest

import qfmc
from qfmc import watching
from qfmc.cli import interruption
from qfmc.qfm.mining.one_level import Miner


@pytest.fixture
def ctrl_c_at_level_three(monkeypatch):
    def level(miner, encoding, parents, held, mine=Miner.level):
        if parents.itemsets.shape[1] == 2:
            raise KeyboardInterrupt
        return mine(miner, encoding, parents, held)

    monkeypatch.setattr(Miner, "level", level)


def test_the_top_needs_no_threshold_and_comes_best_first(run):
    assert run("mine paper.dat --top 1 --min-size 2 --output-format spmf").out == "B E #SUP: 3\n"
    assert "--top K" in run("mine paper.dat", 2).err


@pytest.mark.parametrize("sort", ["--sort support", "--sort", "--sort --seed 0"])
def test_sort_by_itself_means_by_support(run, sort):
    supports = re.findall(
        r"#SUP: (\d)", run(f"mine paper.dat --min-support 2 --output-format spmf {sort}").out
    )
    assert supports == list("333322222")


def test_a_consequent_narrows_the_search_and_implies_rules(run):
    done = run("mine paper.dat --min-support 2 --consequent E --sort support --output-format spmf")
    assert [line.split(" #")[0] for line in done.out.splitlines()] == ["B ==> E", "B C ==> E"]
    assert "searching the 3 transactions with E" in done.err
    assert "choose one of confidence, lift, support" in run("mine paper.dat --rules --sort size", 2).err


def test_the_top_with_rules_counts_only_itemsets_that_have_one(run):
    assert run("mine paper.dat --top 1 --rules --output-format spmf").out.count("==>") == 2


@pytest.mark.parametrize(
    "command", ["mine paper.dat --min-support 2", "compile example:paper", "run example:paper"]
)
def test_quiet_leaves_only_the_result(run, command):
    quiet, usual = run(f"{command} --quiet"), run(command)
    assert (quiet.out, quiet.err) == (usual.out, "")
    assert usual.err


def test_quiet_keeps_warnings_and_errors(run):
    assert run("mine example:paper --quiet --engine blocks --max-qubits 9").err.startswith("warning:")
    assert run("mine paper.dat --quiet --min-support 9", 2).err.startswith("error:")


def test_the_closing_line_counts_level_one(run):
    closing = run("mine example:shop --report run.json").err.splitlines()[-1]
    levels = json.loads(Path("run.json").read_text())["levels"]
    calls, scan = (
        sum(level["oracle_calls"]["total"] for level in levels),
        sum(n["candidates"] for n in levels),
    )
    assert f"{calls:,} oracle calls" in closing and f"against {scan} checks" in closing


def test_the_page_names_the_file_and_opens_with_itemsets_and_rules(run):
    run("mine paper.dat --min-support 2 --rules --report run.html")
    page = Path("run.html").read_text()
    assert re.findall(r'<section id="(\w+)"', page)[:3] == ["itemsets", "rules", "summary"]
    assert "at threshold 2 in paper.dat</h1>" in page
    assert "<td>B \N{RIGHTWARDS DOUBLE ARROW} E</td><td>3</td><td>100.0%</td>" in page


def test_ctrl_c_keeps_the_finished_levels_and_overwrites_nothing(run, ctrl_c_at_level_three):
    command = "mine paper.dat --min-support 2 -o out.json"
    assert "interrupted after level 2; a run with --checkpoint FILE" in run(command, 130).err
    first = Path("out.json").read_text()
    assert (json.loads(first)["complete"], len(json.loads(first)["itemsets"])) == (False, 8)
    Path("out.json").write_text("mine")
    assert "out-2.json has the finished levels only" in run(command, 130).err
    assert (Path("out.json").read_text(), Path("out-2.json").read_text()) == ("mine", first)
    done = run("mine paper.dat --min-support 2 --checkpoint saved", 130)
    assert "to resume, give --checkpoint saved" in done.err
    assert len(done.out.splitlines()) == 9


def test_levels_that_are_too_long_to_write_at_once_go_to_a_checkpoint(
    run, ctrl_c_at_level_three, monkeypatch
):
    monkeypatch.setattr(interruption, "_MOST_WRITTEN", 7)
    Path("qfmc.checkpoint").write_text("mine")
    done = run("mine paper.dat --min-support 2", 130)
    assert done.out == "" and "--checkpoint qfmc-2.checkpoint" in done.err and "--max-size 2" in done.err
    resumed = run("mine paper.dat --min-support 2 --checkpoint qfmc-2.checkpoint --max-size 2")
    assert "resuming after level 2" in resumed.err and len(resumed.out.splitlines()) == 9
    assert Path("qfmc.checkpoint").read_text() == "mine"


def test_in_python_ctrl_c_is_still_a_keyboard_interrupt(ctrl_c_at_level_three):
    with pytest.raises(KeyboardInterrupt) as interrupt:
        qfmc.mine("example:paper")
    assert isinstance(interrupt.value, qfmc.MiningInterrupted)
    assert interrupt.value.result.by_size == [4, 4]


@pytest.mark.parametrize("path", ["missing/saved", "paper.dat/saved", "x" * 300])
def test_a_checkpoint_that_cannot_be_written_costs_only_a_warning(run, path):
    done = run(f"mine paper.dat --min-support 2 --checkpoint {path}")
    assert done.out == run("mine paper.dat --min-support 2").out
    assert done.err.count("warning: cannot write") == 1


def test_so_does_that_of_a_sweep(run):
    done = run("explore example:paper --max-qubits 20,30 -j 0 --checkpoint missing/saved")
    assert (done.out.count("verified"), done.err.count("warning: cannot write")) == (2, 1)


def test_uncertain_data_is_for_mining_alone(run):
    Path("seen.txt").write_text("tea(0.9) jam(0.5)\ntea(0.8) jam(1.0)\n")
    assert "jam tea #SUP: 1.25\n" in run("mine seen.txt --uncertain --min-support 1 --output-format spmf").out
    with pytest.raises(qfmc.InputError, match="only mining takes"):
        qfmc.compile("seen.txt", 1, uncertain=True)


@pytest.mark.parametrize(
    ("job", "label"),
    [
        (lambda: qfmc.compile("example:tic-tac-toe", circuit="oracle", effort=2), "lowering, schedule"),
        (lambda: qfmc.mine("example:tic-tac-toe", max_size=2), "level 2, simulating"),
    ],
)
def test_a_bar_fills_as_the_work_goes_and_is_then_taken_away(job, label):
    shown = []
    with watching.watching(shown.append):
        job()
    last = shown[len(shown) - shown[-2::-1].index("") - 1 :] if "" in shown[:-1] else shown
    filled = [text.count("#") for text in last[:-1]]
    assert filled == sorted(filled) and filled[0] == 0 and filled[-1] >= 5
    assert any(text.endswith(label) for text in last)
    assert shown[-1] == ""
