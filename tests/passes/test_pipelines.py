import os
import subprocess
import sys

import pytest

import qfmc
from qfmc.passes import Pipeline


def test_text_round_trips_with_typed_options():
    text = (
        "trade_and_for_xor{always=true},decode_by_ranges{ratio=0.5},lower{objective=qubits span=4},schedule"
    )
    pipeline = Pipeline.parse(text)
    assert str(pipeline) == text
    assert (pipeline.passes[0].always, pipeline.passes[2].span) == (True, 4)
    assert str(Pipeline.parse("merge_columns, schedule")) == "merge_columns,lower,schedule"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("merge", "unknown pass 'merge'; choose one of .*merge_columns"),
        ("lower{size=3}", "lower has no option 'size'"),
        ("lower{span=wide}", "span must be a whole number or none, not 'wide'"),
        ("lower{span=0}", "span must be a whole number from 1"),
        ("lower{objective=speed}", "objective must be depth or toffoli"),
        ("lower{popcount=magic}", "unknown lowering 'popcount.magic'"),
        ("lower{span", "cannot read the pipeline"),
        ("schedule,merge_columns", "merge_columns needs blocks"),
    ],
)
def test_bad_pipelines(text, message):
    with pytest.raises(qfmc.InputError, match=message):
        Pipeline.parse(text)


def test_passes_are_pure_and_their_effect_is_recorded():
    compiled = qfmc.compile("example:tic-tac-toe", circuit="oracle", measure_passes=True)
    steps = compiled.outcome.steps
    assert (
        compiled.source_program
        == qfmc.compile("example:tic-tac-toe", circuit="oracle", optimization=0).program
    )
    assert [step.name for step in steps[1:]] == str(Pipeline.parse("O2")).split(",")
    assert steps[-1].cost == compiled.cost
    assert steps[-1].cost.depth < steps[0].cost.depth


PLUGIN = """
from dataclasses import dataclass
from qfmc.backends import Backend
from qfmc.passes import LOWERINGS, GatePass

@dataclass(frozen=True)
class Keep(GatePass):
    '''Change nothing.'''
    name = "keep"
    def run(self, circuit):
        return circuit

def mine(tape, bits, weights, threshold):
    '''The tree again.'''
    return LOWERINGS["popcount.tree"](tape, bits, weights, threshold)

WIDTH = Backend(lambda circuit, comments: iter([f"width {circuit.width}"]))
"""
ENTRY_POINTS = """
[qfmc.passes]
keep = extension:Keep
broken = extension:missing
[qfmc.lowerings]
popcount.mine = extension:mine
[qfmc.backends]
width = extension:WIDTH
"""


def test_another_package_adds_a_pass_a_lowering_and_a_backend(tmp_path):
    (tmp_path / "extension.py").write_text(PLUGIN)
    (metadata := tmp_path / "extension-1.dist-info").mkdir()
    (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: extension\nVersion: 1\n")
    (metadata / "entry_points.txt").write_text(ENTRY_POINTS)
    command = "compile example:paper --passes O1,keep --lowering popcount=mine --target width --pass-table"
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    done = subprocess.run(
        [sys.executable, "-m", "qfmc", *command.split()], env=environment, capture_output=True, text=True
    )
    assert done.stdout.startswith("width "), done.stderr
    assert "\nkeep " in done.stderr
    assert "popcount=mine" in done.stderr
    assert "warning: the pass 'broken' failed to load" in done.stderr
