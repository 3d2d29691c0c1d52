"""A user's pass, lowering and backend, and every pin that a released manual names."""

import os
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import qfmc
from qfmc.backends import BACKENDS
from qfmc.ir import Op, parse
from qfmc.passes import LOWERINGS, PASSES, Pipeline, Plan, optimize, verify
from tests.released.releases import released

extension = import_module("tests.released.86d8dbc.extension")

TEXT = """\
qfmc 1
input index[2]
output flag[1]
table t0[4, 3] {
  110
  001
  111
  011
}
within {
  work row[3]
  load index -> row table=t0
  work count[4]
  popcount row -> count weights=[1, 2, 5]
  work enough[1]
  compare count -> enough threshold=4
} apply {
  flag enough -> flag
}
p -> flag angle=0
"""
ENTRY_POINTS = """\
[qfmc.passes]
cap_weights = extension:CapWeights
drop_zero_rotations = extension:DropZeroRotations

[qfmc.lowerings]
load.mine = extension:load
popcount.mine = extension:popcount
compare.mine = extension:compare

[qfmc.backends]
listing = extension:BACKEND
"""
KINDS = {
    "decode": ["table", "ranges", "narrow", "direct"],
    "load": ["fan_out", "select_swap", "unary"],
    "popcount": ["tree", "blocked", "sequential"],
    "compare": ["prefix", "ripple"],
}
NAMES = [f"{kind}={name}" for kind, names in KINDS.items() for name in names]
SETTINGS = ["span=2", "block=2", "scratch=0", "adder=lean", "adder=fast", "adder=fresh", "thorough=false"]


@pytest.fixture
def plans():
    """Register the user's lowerings, and give the plans that they are called with."""
    for kind, seen in extension.PLANS.items():
        LOWERINGS.register(f"{kind}.mine", getattr(extension, kind))
        seen.clear()
    return extension.PLANS


@pytest.mark.parametrize("pins", [*NAMES, *SETTINGS, "popcount=blocked,block=64"])
def test_every_pin_gives_a_right_oracle(pins, run):
    assert "verified function" in "".join(run(f"qfmc verify example:paper --lowering {pins}"))


def released_pins():
    """Each line of a `pins.txt`, once: a program of that release or an example, and the pins to lower it with."""
    lines = {line: path.parent for path in released("pins.txt") for line in path.read_text().splitlines()}
    return [pytest.param(release, *line.split(maxsplit=1), id=line) for line, release in lines.items()]


@pytest.mark.parametrize(("release", "subject", "options"), released_pins())
def test_every_pin_is_used_and_gives_a_right_circuit(release, subject, options, run):
    if subject.endswith(".ir"):
        shutil.copy(release / "programs" / subject, subject)
    said = "".join(run(f"qfmc verify {subject} {options}"))
    assert "verified function" in said and "warning" not in said


@pytest.mark.parametrize("kind", extension.PLANS)
def test_a_pinned_lowering_is_called(kind, plans):
    program = parse(TEXT)
    assert verify(program, optimize(program, optimization=0, lowering={kind: "mine"}))
    assert {getattr(plan, kind) for plan in plans[kind]} == {"mine"}


@pytest.mark.parametrize("kind", ["load", "popcount"])
def test_a_pinned_lowering_is_called_by_compile(kind, plans):
    oracle = qfmc.compile("example:paper", circuit="oracle", lowering={kind: "mine"})
    assert oracle.verify()
    assert plans[kind]
    assert getattr(oracle.outcome.plan, kind) == "mine"


def test_a_lowering_that_is_not_pinned_is_not_called(plans):
    assert qfmc.compile("example:paper", circuit="oracle").verify()
    assert not any(plans.values())


def test_a_lowering_reads_the_settings_from_its_tape(plans):
    settings = {"popcount": "mine", "span": 3, "block": 7, "scratch": 5, "adder": "fresh"}
    optimize(parse(TEXT), optimization=0, lowering=settings)
    assert plans["popcount"]
    for plan in plans["popcount"]:
        assert isinstance(plan, Plan)
        assert {name: getattr(plan, name) for name in settings} == settings
        assert all(isinstance(getattr(plan, kind), str) for kind in KINDS)
        assert plan.reuse in (True, False)


@pytest.mark.parametrize("pin", [pin for pin in NAMES if not pin.startswith("decode")])
def test_a_lowering_can_call_a_built_in_one(pin):
    (kind, name), program = pin.split("="), parse(TEXT)
    LOWERINGS.register(f"{kind}.mine", extension.handing_on(f"{kind}.{name}"))
    assert verify(program, optimize(program, optimization=0, lowering={kind: "mine"}))


def test_registered_passes():
    PASSES.register("cap_weights", extension.CapWeights)
    PASSES.register("drop_zero_rotations", extension.DropZeroRotations)
    pipeline = Pipeline.parse("fuse_compare,cap_weights{least=2},drop_zero_rotations")
    outcome = pipeline.run(parse(TEXT), verify_each=True)
    assert "weights=[1, 2, 4]" in str(outcome.program)
    assert not outcome.circuit.uses(Op.P)


def test_a_registered_backend(run):
    BACKENDS.register("listing", extension.BACKEND)
    out, _ = run("qfmc compile example:paper --circuit oracle --target listing")
    assert {line.split()[0] for line in out.splitlines()} <= {"X", "CX", "CCX"}
    assert out == qfmc.compile("example:paper", circuit="oracle").emit("listing")


def test_entry_points(tmp_path):
    shutil.copy(extension.__file__, tmp_path)
    (metadata := tmp_path / "extension-1.dist-info").mkdir()
    (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: extension\nVersion: 1\n")
    (metadata / "entry_points.txt").write_text(ENTRY_POINTS)
    (tmp_path / "program.ir").write_text(TEXT)
    path = os.pathsep.join([str(tmp_path), str(Path(qfmc.__file__).parent.parent)])

    def output(command):
        words, environment = (
            [sys.executable, "-m", "qfmc", *command.split()],
            os.environ | {"PYTHONPATH": path},
        )
        done = subprocess.run(words, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    listed = output("passes")
    assert all(name in listed for name in ("cap_weights", "drop_zero_rotations", "mine"))
    gates = output(
        "opt program.ir --passes cap_weights,drop_zero_rotations --verify-each --target listing "
        "--lowering load=mine,popcount=mine,compare=mine"
    )
    assert {line.split()[0] for line in gates.splitlines()} == {"X", "CX", "CCX"}
