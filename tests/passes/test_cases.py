"""Each `cases/NAME.ir` goes through the pipeline in its first line, and must give `cases/NAME.expected.ir`.

A case for a gate pass holds plain gates, so it does not depend on how blocks are lowered or on the search.
"""

from pathlib import Path

import pytest

from qfmc.ir import Circuit, lift, parse
from qfmc.passes import PASSES, BlockPass, GatePass, Pipeline, Plan, verify
from qfmc.synthesis.program import lower

CASES = sorted(path for path in Path(__file__).with_name("cases").glob("*.ir") if path.suffixes == [".ir"])


def passes_of(case):
    first_line = case.read_text().partition("\n")[0]
    assert first_line.startswith("// passes: "), case.name
    steps = Pipeline.parse(first_line.removeprefix("// passes: ")).passes
    return [step for step in steps if isinstance(step, BlockPass | GatePass)]


def expected_of(case):
    return case.with_suffix(".expected.ir").read_text()


def as_given(case):
    """The case's program, or for gate passes its gates, one for one."""
    program = parse(case.read_text())
    return program if isinstance(passes_of(case)[0], BlockPass) else lower(program, Plan())


def text_of(code):
    return str(lift(code) if isinstance(code, Circuit) else code)


def result_of(case):
    code = as_given(case)
    for step in passes_of(case):
        code = step.run(code)
    return text_of(code)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
def test_the_passes_give_the_expected_ir(case):
    assert result_of(case) == expected_of(case)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
def test_the_expected_ir_does_what_the_input_does(case):
    assert verify(parse(case.read_text()), parse(expected_of(case))).require().exhaustive


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
def test_only_a_case_named_keeps_is_left_as_it_is(case):
    assert (expected_of(case) == text_of(as_given(case))) == ("_keeps_" in case.name)


def test_every_pass_has_a_case_that_it_changes_and_one_that_it_keeps():
    built_in = {name for name, kind in PASSES.items() if kind.__module__.startswith("qfmc.")} - {"lower"}
    for keeps in False, True:
        cases = [case for case in CASES if ("_keeps_" in case.name) == keeps]
        assert built_in - {step.name for case in cases for step in passes_of(case)} == set()
