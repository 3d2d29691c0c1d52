"""A block from outside qfmc is as good as a built-in one."""

import os
import subprocess
import sys
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

import qfmc
from examples.new_block import Palindrome
from qfmc.ir import BLOCKS, Block, Builder, Flag, Gate, Gates, Op, Table, parse
from qfmc.passes import LOWERINGS, GatePass, Lowering, Pipeline, optimize, verify
from qfmc.sim import distribution, evaluate
from qfmc.workbench import draw

EXAMPLES = Path(__file__).parents[2] / "examples"


@dataclass(frozen=True)
class Odd(Block):
    """|x, b> -> |x, b xor parity(x)>, with a meaning and no lowering."""

    keyword = "odd"

    def act(self, values):
        values.xor(self.targets[0], sum(values.numbers(bit) for bit in self.sources[0]) % 2)


@dataclass(frozen=True)
class IsZero(Block):
    """Defined by its steps, with an attribute of each type that the text form has."""

    shift: int = 0
    loud: bool = False
    turn: float = 0.0
    rows: tuple[Table, ...] = ()
    keyword = "is_zero"

    def steps(self):
        flip = Gate((), self.sources, Op.X)
        return flip, Flag(self.sources, self.targets), flip


class Rotating(Lowering):
    name, in_place = "swaps", True

    def __call__(self, tape, block, word):
        pairs = list(pairwise(word))[::-1]
        for low, high in pairs[::-1] if block.back else pairs:
            tape.cx([low, high, low], [high, low, high])


@dataclass(frozen=True)
class Rotate(Block):
    """Works in place, and is not its own inverse."""

    back: bool = False
    keyword, lowerings = "rotate", (Rotating(),)

    def act(self, values):
        (word,) = self.targets
        old, left = values.numbers(word), len(word) - 1 if self.back else 1
        values.xor(word, old ^ (old << left | old >> len(word) - left) % (1 << len(word)))

    def inverse(self):
        return Rotate(self.sources, self.targets, not self.back)


@pytest.fixture(autouse=True)
def registered():
    kinds = Palindrome, Odd, IsZero, Rotate
    for kind in kinds:
        BLOCKS.register(kind.keyword, kind)
    yield
    for kind in kinds:
        BLOCKS.unregister(kind.keyword)


def alone(kind, **attributes):
    b = Builder()
    b.add(kind((b.input("word", 5),), (b.output("flag"),), **attributes))
    return b.build()


def test_the_example_is_under_sixty_lines():
    assert len((EXAMPLES / "new_block.py").read_text().splitlines()) < 60


@pytest.mark.parametrize("objective", ["depth", "qubits"])
def test_it_searches_beside_built_in_blocks(objective):
    b = Builder()
    word = b.input("word", 6)
    b.h(word)
    with b.repeat(3):
        with b.within():
            same = b.work("same")
            b.add(Palindrome((word,), (same,)))
            heavy = b.compare(b.popcount(word), 4)
        with b.apply():
            b.flag([same, heavy])
        b.reflect(word)
    b.measure(word)
    program = b.build()
    assert parse(str(program)) == program
    circuit = optimize(program, objective=objective, verify_each=True)
    assert {value for value, chance in distribution(circuit).items() if chance > 0.2} == {30, 45, 51, 63}
    assert "palindrome†" in str(draw(program))


def test_a_block_without_a_lowering_is_named():
    assert evaluate(alone(Odd), word=7)["flag"] == 1
    with pytest.raises(qfmc.ProgramError, match=r"`odd word -> flag` has no lowering; give class Odd"):
        optimize(alone(Odd))


def test_its_lowering_can_come_from_elsewhere_and_may_return_a_source():
    def chain(tape, block, word):
        tape.cx(word[:-1], word[-1])
        return word[-1]

    LOWERINGS.register("odd.chain", chain)
    try:
        circuit = optimize(alone(Odd), lowering={"odd": "chain"})
    finally:
        LOWERINGS.unregister("odd.chain")
    assert verify(alone(Odd), circuit).require()


def test_a_wrong_lowering_is_blamed_and_one_that_returns_nothing_is_refused():
    try:
        LOWERINGS.register("palindrome.bad", lambda tape, block, word: tape.qubit())
        with pytest.raises(qfmc.VerificationError, match="block `palindrome word -> flag`"):
            optimize(alone(Palindrome), lowering={"palindrome": "bad"}, verify_each=True)
        LOWERINGS.register("palindrome.bad", lambda tape, block, word: None)
        with pytest.raises(qfmc.ProgramError, match=r"'palindrome\.bad' returned None"):
            optimize(alone(Palindrome), lowering={"palindrome": "bad"})
    finally:
        LOWERINGS.unregister("palindrome.bad")


def test_steps_stand_for_a_meaning_and_a_lowering_and_attributes_have_text():
    program = alone(IsZero, shift=-3, loud=True, turn=0.5, rows=(Table.of(["01"]),))
    assert "is_zero word -> flag shift=-3 loud=true turn=0.5 rows=[t0]" in str(program)
    assert parse(str(program)) == program
    assert [evaluate(program, word=word)["flag"] for word in (0, 4)] == [1, 0]
    assert verify(program, optimize(program, max_qubits=7)).require()


def test_a_block_that_works_in_place_is_undone_by_its_inverse():
    b = Builder()
    word = b.input("word", 4)
    with b.within():
        b.add(Rotate((), (word,)))
    with b.apply():
        b.x(word[0])
    assert evaluate(b.build(), word=1)["word"] == 9
    assert verify(b.build(), optimize(b.build())).require()


def test_it_ships_by_entry_point(tmp_path):
    (metadata := tmp_path / "palindromes-1.dist-info").mkdir()
    (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: palindromes\nVersion: 1\n")
    (metadata / "entry_points.txt").write_text("[qfmc.blocks]\npalindrome = new_block:Palindrome\n")
    (source := tmp_path / "program.ir").write_text(str(alone(Palindrome)))
    paths = [str(tmp_path), str(EXAMPLES), *os.environ.get("PYTHONPATH", "").split(os.pathsep)]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, paths))}
    for arguments, expected in [
        (["verify", source, "--lowering", "palindrome=fold"], "function, phase and clean work qubits"),
        (["draw", source], "palindrome"),
        (["passes"], "palindrome=fold"),
    ]:
        done = subprocess.run(
            [sys.executable, "-m", "qfmc", *arguments], env=environment, capture_output=True, text=True
        )
        assert expected in done.stdout, done.stderr


def parity(tape, block, bits):
    result = tape.qubit()
    tape.cx(bits, result)
    return result


class ByClass(Lowering):
    def __call__(self, tape, block, bits):
        return parity(tape, block, bits)


def with_lowerings(listed):
    @dataclass(frozen=True)
    class Odd(Block):
        keyword, lowerings = "odd", listed

        def act(self, values):
            values.xor(self.targets[0], np.bitwise_count(values.numbers(self.sources[0])) % 2)

    b = Builder()
    b.add(Odd((b.input("x", 4),), (b.output("odd"),)))
    return b.build()


@pytest.mark.parametrize(
    ("listed", "name"),
    [
        ((parity,), "parity"),
        ([parity], "parity"),
        (parity, "parity"),
        ((lambda *given: parity(*given),), "lambda"),
        ((ByClass,), "byclass"),
        ((ByClass(), parity), "byclass"),
    ],
)
def test_a_blocks_lowerings_may_be_functions_or_classes(listed, name):
    compiled = qfmc.compile(with_lowerings(listed))
    assert compiled.verify().require()
    assert [plan.get("odd") for plan in compiled.outcome.plans.values()] == [name]


def test_a_lowering_that_cannot_be_called_is_refused():
    with pytest.raises(
        qfmc.ProgramError, match="a lowering of `odd` must be a function or a `Lowering`, not 'xor'"
    ):
        optimize(with_lowerings(("xor",)))


@pytest.mark.parametrize(
    ("write", "fault"),
    [
        (lambda tape, bits: tape.cx(bits[0], bits[0]), "must all differ"),
        (lambda tape, bits: tape.cx(bits[0], 99), "the circuit's qubits are 0 to"),
        (lambda tape, bits: tape.gate(Op.Z, bits[0], bits[1]), "takes no control"),
        (lambda tape, bits: tape.gate(Op.CCX, bits[0], bits[1]), "takes two controls"),
    ],
)
def test_rows_of_a_lowering_that_are_no_gates_are_refused(write, fault):
    def careless(tape, block, bits):
        write(tape, bits)
        return parity(tape, block, bits)

    with pytest.raises(qfmc.ProgramError, match=f"{fault}.*at fault: lowering odd=careless"):
        optimize(with_lowerings((careless,)))


def test_a_result_that_is_no_qubit_is_refused():
    with pytest.raises(qfmc.ProgramError, match="returned 99, which are not all qubits"):
        optimize(with_lowerings((lambda tape, block, bits: 99,)))


def test_rows_of_a_gate_pass_that_are_no_gates_are_refused_without_a_verdict():
    @dataclass(frozen=True)
    class Careless(GatePass):
        name = "careless"

        def run(self, circuit):
            return circuit.map_runs(lambda run: Gates.join([run, Gates.of(Op.CX, 1, 1)]))

    with pytest.raises(qfmc.ProgramError, match=r"must all differ.*at fault: pass careless"):
        optimize(with_lowerings((parity,)), passes=Pipeline((Careless(),)))
