import subprocess
import sys
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

import qfmc
from qfmc.ir import Builder, lift
from qfmc.passes.lower import Lower
from qfmc.workbench import draw
from qfmc.workbench.pictures.layout import MOST_COLUMNS
from tests.strategies import programs

SVG = "{http://www.w3.org/2000/svg}"
COMPUTED = ["decode", "load", "load", "and", "popcount", "compare"]


def statements(diagram):
    root = ElementTree.fromstring(diagram.svg())
    return [group.find(f"{SVG}title").text for group in root.iter(f"{SVG}g")]


def small_program():
    builder = Builder()
    bits, flag = builder.input("bits", 1200), builder.output("flag")
    with builder.repeat(3):
        with builder.within():
            count = builder.popcount(bits[:8])
            builder.s(count[0])
        with builder.apply():
            builder.flag(count[3], flag)
    builder.measure(flag)
    return builder.build()


def test_a_small_program_in_the_terminal():
    assert draw(small_program()).text(100).splitlines() == EXPECTED.splitlines()[1:]


EXPECTED = """
                 ╭─────────────────── repeat 3 ────────────────────╮
                 ╭──── compute ─────╮ ╭apply─╮ ╭──── uncompute ────╮
 bits /1,200 ─────────●[0:8]─────────────────────────────────●[0:8]─────────────
                  ┌───┴────┐  ┌─────┐          ┌──────┐ ┌────┴────┐
count /4     |0>──┤popcount├──┤S [0]├────●[3]──┤S† [0]├─┤popcount†├─────────────
                  └────────┘  └─────┘    │     └──────┘ └─────────┘  ┌───────┐
 flag /1     ────────────────────────────⊕───────────────────────────┤measure├──
                                                                     └───────┘
"""


def test_the_oracle_is_the_papers_blocks_and_their_mirror():
    drawn = statements(draw("example:tic-tac-toe"))
    assert [statement.split()[0] for statement in drawn[:7]] == [*COMPUTED, "flag"]
    assert drawn[7:] == [f"undo {statement}" for statement in drawn[5::-1]]
    assert "left_vector /958" in draw("example:tic-tac-toe").text(80)


@pytest.mark.parametrize(
    "options", [{"circuit": "search", "iterations": 9}, {"circuit": "check", "candidate": "bread,milk"}]
)
@pytest.mark.parametrize("optimized", [False, True])
def test_data_is_drawn_as_it_is_compiled_but_is_never_lowered(options, optimized, monkeypatch):
    compiled = qfmc.compile("example:shop", **options)
    monkeypatch.delattr(Lower, "search")
    diagram = draw("example:shop", optimized=optimized, **options)
    assert diagram.svg() == draw(compiled, optimized=optimized).svg()
    assert ("tally" in diagram.svg()) == optimized


@given(programs(), st.integers(40, 140))
def test_any_program_fits_the_width_and_is_well_formed(program, width):
    diagram = draw(program)
    assert max(map(len, diagram.text(width).splitlines())) <= width
    assert len(statements(diagram)) == len(diagram.layout.columns)
    assert all(register.name in diagram.svg() for register in program.registers)


def test_long_names_and_deep_repeats_fit_a_narrow_terminal(monkeypatch):
    builder = Builder()
    wide = builder.input("n" * 200, 1 << 24)
    with builder.repeat(1000), builder.repeat(1000):
        builder.ccx(wide[1_000_000], wide[2_000_000], wide[3_000_000])
    monkeypatch.setenv("COLUMNS", "44")
    text = draw(builder.build()).text()
    assert max(map(len, text.splitlines())) <= 44
    assert text.count("repeat 1,000") == 2


def test_a_program_with_no_blocks_is_its_wires():
    builder = Builder()
    builder.input("idle", 3)
    diagram = draw(builder.build())
    assert diagram.text(40).startswith("idle /3 ───")
    assert statements(diagram) == []


def test_a_long_program_is_cut_and_says_so():
    diagram = draw(lift(qfmc.compile("example:shop", optimization=0).circuit))
    assert len(statements(diagram)) == MOST_COLUMNS
    assert all(f"only the first {MOST_COLUMNS} blocks" in text for text in (diagram.text(80), diagram.svg()))


def test_an_item_name_stays_text(hostile_names):
    for name in hostile_names:
        diagram = draw([hostile_names] * 2, circuit="count", item=name, precision=1)
        root = ElementTree.fromstring(diagram.svg())
        assert qfmc.data.printable(name) in root.find(f"{SVG}title").text
        assert not {f"{SVG}script", f"{SVG}img"} & {node.tag for node in root.iter()}
        assert "\x1b" not in diagram.text(80)


def test_the_command_draws_data_and_ir(cli, tmp_path):
    assert cli("draw", "--width", 70)[:2] == (0, draw("example:shop").text(70))
    (tmp_path / "small.ir").write_text(str(small_program()))
    assert cli("draw", tmp_path / "small.ir", "-o", tmp_path / "small.svg") == (0, "", "")
    assert (tmp_path / "small.svg").read_text() == draw(small_program()).svg()
    assert "tally" in cli("draw", "--optimized")[1]
    assert "tally" not in cli("draw", "-O0")[1]
    assert "goes with data" in cli("draw", tmp_path / "small.ir", "--level", 3)[2]


@pytest.mark.parametrize("arguments", [("--width", 5), ("-o", "x.png"), ("--passes", "nothing")])
def test_bad_usage_is_one_line(cli, arguments):
    status, out, said = cli("draw", *arguments)
    assert (status, out, len(said.splitlines())) == (2, "", 1)


def test_importing_the_workbench_leaves_the_extras_alone():
    script = "import sys, qfmc.workbench; print({'matplotlib', 'dask', 'distributed'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"
