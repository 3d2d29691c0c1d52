import json

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import qfmc
from qfmc.ir import Load, Tally
from qfmc.ir.statements import blocks_of
from qfmc.qfm.circuits.level import Level
from qfmc.sim import distribution, marks
from tests.strategies import baskets, brute_force, databases, random_rows


def test_the_papers_example():
    oracle = qfmc.compile("example:paper", circuit="oracle")
    assert ["".join(pair) for pair in oracle.candidates] == ["AB", "AC", "AE", "BC", "BE", "CE"]
    assert ["".join(oracle.candidates[i]) for i in np.flatnonzero(marks(oracle.circuit))] == [
        "AC",
        "BC",
        "BE",
        "CE",
    ]


def test_o0_is_the_papers_circuit_block_for_block():
    program = qfmc.compile("example:paper", circuit="oracle", optimization=0).emit("ir")
    assert [b.name for b in blocks_of(program.body)] == [
        "decode",
        "load",
        "load",
        "and",
        "popcount",
        "compare",
        "flag",
    ]


def test_one_round_of_the_default_example_lifts_the_frequent_pairs():
    compiled = qfmc.compile()
    frequent = {items for items, _ in qfmc.mine("example:shop") if len(items) == 2}
    assert compiled.cost.qubits <= 20
    assert {compiled.candidates[index] for index in distribution(compiled.circuit)} == frequent


@given(databases(), st.integers(2, 4), st.integers(0, 2), st.sampled_from(["depth", "toffoli", "qubits"]))
def test_the_oracle_marks_exactly_the_frequent_candidates(database, level, optimization, objective):
    rows, threshold = database
    known = brute_force(rows, threshold)
    try:
        oracle = qfmc.compile(
            rows, threshold, circuit="oracle", level=level, optimization=optimization, objective=objective
        )
    except qfmc.InputError as error:
        assert "no candidates" in str(error)
        assert not any(len(itemset) == level for itemset in known)
        assume(False)
    marked = [frozenset(oracle.candidates[index]) for index in np.flatnonzero(marks(oracle.circuit))]
    assert sorted(map(sorted, marked)) == sorted(
        sorted(itemset) for itemset in known if len(itemset) == level
    )


def test_the_compiler_evaluates_no_candidate(monkeypatch):
    def forbidden(*_):
        raise AssertionError("the compile path evaluated a candidate")

    for owner, name in (Level, "check"), (Tally, "act"), (Load, "act"):
        monkeypatch.setattr(owner, name, forbidden)
    rows = random_rows(0, 200, 12, 0.5)
    none_frequent, all_frequent = (
        qfmc.compile(rows, threshold, circuit="oracle").cost for threshold in (75, 25)
    )
    assert 0.8 < none_frequent.gates / all_frequent.gates < 1.25


def test_the_report_keeps_its_contract_and_repeats():
    first, second = (json.dumps(qfmc.compile("example:paper", circuit="oracle").report()) for _ in range(2))
    report = json.loads(first)
    assert first == second
    assert report["format_version"] == 1
    assert {"qubits", "depth", "gates", "toffolis", "toffoli_depth"} <= report["cost"].keys()
    assert report["registers"] == {"index": [0, 1, 2], "flag": [3]}
    assert report["candidates"][3] == ["B", "C"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"level": 4}, "level 4 has no candidates.*lower --min-support or --level"),
        ({"level": 1}, "--level must be a whole number, 2 or more"),
        ({"min_support": 4}, "fewer than two items are frequent"),
        ({"circuit": "grover"}, "choose one of search, oracle, count, check"),
        ({"circuit": "count"}, "needs --item"),
        ({"circuit": "count", "item": "Z"}, "no item"),
        ({"circuit": "oracle", "iterations": 2}, "--iterations does not go with --circuit oracle"),
        ({"circuit": "check", "candidate": "A,D"}, "A, D is not a candidate of level 2"),
        ({"exclude": ["A"]}, "two or more different items"),
        ({"iterations": -1}, "0 or more"),
        ({"iterations": 10**9}, "the limit is"),
        ({"max_qubits": 3}, "the least that works is --max-qubits"),
        ({"verbatim": True}, "give --device"),
        ({"optimization": 3}, "no -O3"),
        ({"gate_set": "magic"}, "must be toffoli or clifford"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(qfmc.InputError, match=message):
        qfmc.compile("example:paper", **options)


def test_names_with_commas_and_users_own_labels():
    rows = [["a,b", 7], ["a,b", 7, "c"], ["c", 7]]
    assert qfmc.compile(rows, 2, circuit="check", candidate='7,"a,b"').details == {"candidate_index": 0}
    assert qfmc.compile(rows, 2).candidates[0] == (7, "a,b")


def test_notebook_display_escapes_names():
    compiled = qfmc.compile([["<b>"], ["c"]], circuit="count", item="<b>", precision=1)
    assert "&lt;b&gt;" in compiled._repr_html_()
    assert "<th>depth</th>" in compiled._repr_html_()
    assert "<pre>qfmc 1" in qfmc.compile(baskets("AB AB"), 1).program._repr_html_()
