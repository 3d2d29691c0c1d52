import csv
import io
import json
from dataclasses import replace
from math import comb

import numpy as np
import pandas
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from mlxtend.frequent_patterns import association_rules, fpgrowth

import qfmc
from qfmc.ir import Gates, Mirror, Op
from qfmc.passes import GatePass, Pipeline
from qfmc.qfm.mining.options import VARIANTS
from tests.strategies import baskets, brute_force, databases, random_rows


@pytest.mark.parametrize("engine", ["gates", "blocks"])
@example(([["a"]], 1), "qfm", "doubling", 0)
@example(([["a", "b"]], 1), "qfm", "counting", 0)
@given(databases(), st.sampled_from(VARIANTS), st.sampled_from(["doubling", "counting"]), st.integers(0, 99))
def test_mining_agrees_with_brute_force(engine, database, variant, boundary, seed):
    rows, threshold = database
    result = qfmc.mine(rows, threshold, engine=engine, variant=variant, boundary=boundary, seed=seed)
    assert result.to_dict() == brute_force(rows, threshold)


@pytest.mark.parametrize("options", [{}, {"optimization": 0}, {"max_qubits": 60}, {"objective": "toffoli"}])
def test_deep_levels_with_repeated_transactions(options):
    rows = random_rows(1, 40, 9, 0.75) * 7
    assert qfmc.mine(rows, 50, **options).to_dict() == brute_force(rows, 50)


def test_the_examples():
    assert len(qfmc.mine("example:paper")) == 9
    assert qfmc.mine("example:tic-tac-toe").by_size == [29, 208, 76]
    assert qfmc.mine("example:tic-tac-toe", max_size=2).by_size == [29, 208]


@pytest.mark.parametrize("engine", ["gates", "blocks"])
def test_public_data(public_data, engine):
    for row in json.loads((public_data / "expected.json").read_text()):
        if engine == "blocks" or row["itemsets"] < 100_000:
            result = qfmc.mine(public_data / row["file"], row["min_support"], engine=engine)
            assert (result.by_size, sum(support for _, support in result)) == (
                row["by_size"],
                row["support_sum"],
            )


def sabotaged(change):
    class Sabotage(GatePass):
        name = "sabotage"

        def run(self, circuit):
            return replace(circuit, body=change(circuit.body[0]))

    return Pipeline((Sabotage(),))


def test_the_gates_engine_depends_on_the_gates():
    rows = random_rows(0, 100, 60, 0.3)
    never_flags = sabotaged(lambda mirror: (Mirror(mirror.compute, ()),))
    options = {"max_size": 2, "variant": "no-qpr"}
    assert len(qfmc.mine(rows, 12, passes=never_flags, **options)) < len(qfmc.mine(rows, 12, **options))
    with pytest.raises(qfmc.VerificationError, match=r"not \|0>"):
        qfmc.mine(rows, 12, passes=sabotaged(lambda mirror: (mirror, Gates.of(Op.X, 20))), **options)


def test_the_report_sets_search_beside_a_scan():
    dense = qfmc.mine("example:tic-tac-toe", max_size=2).report()
    level = dense["levels"][1]
    assert (level["parents"], level["candidates"], level["frequent"], level["classical_scan_checks"]) == (
        29,
        406,
        208,
        406,
    )
    assert level["paper_sqrt_cl"] == pytest.approx((406 * 208) ** 0.5, abs=0.1)
    calls = level["oracle_calls"]
    assert calls["total"] == calls["estimation"] + calls["listing"] + calls["termination"] > 0
    assert level["cost"]["toffolis"] > 0
    assert "search saved nothing" in dense["summary"][1]

    sparse = qfmc.mine([[item] for item in range(300)] * 2 + [[1, 2]] * 2, 2, engine="blocks")
    assert sparse.levels[1].search_helps


def test_variants_differ_where_the_paper_says():
    rows = random_rows(0, 200, 8, 0.5)
    runs = {variant: qfmc.mine(rows, 40, variant=variant, circuit_costs=True).levels for variant in VARIANTS}
    assert runs["no-qpr"][0].calls.total == 0 < runs["qfm"][0].calls.total
    assert runs["no-qil"][1].calls.total == comb(8, 2)
    assert runs["no-qsv"][1].cost.depth > 20 * runs["qfm"][1].cost.depth
    assert runs["qarm"][1].calls.estimation > 100 * runs["qfm"][1].calls.total
    assert runs["qarm"][2].candidates <= runs["qfm"][2].candidates


def test_a_run_that_would_explode_keeps_its_finished_levels():
    with pytest.raises(qfmc.MiningStopped, match=r"--min-support.*--max-size 2.*--max-candidates") as stop:
        qfmc.mine([list(range(40))], 1, max_candidates=5000)
    assert stop.value.result.by_size == [40, 780]
    assert json.loads("".join(stop.value.result.lines("json")))["complete"] is False


def test_mlxtend_takes_the_result_unchanged():
    frame = pandas.DataFrame(np.random.default_rng(0).random((60, 5)) < 0.6, columns=[*"abcd", 5])
    ours, theirs = qfmc.mine(frame, 0.2).to_pandas(), fpgrowth(frame, 0.2, use_colnames=True)
    assert dict(zip(ours.itemsets, ours.support, strict=True)) == dict(
        zip(theirs.itemsets, theirs.support, strict=True)
    )
    assert (
        len(association_rules(ours, min_threshold=0.5))
        == len(association_rules(theirs, min_threshold=0.5))
        > 0
    )
    assert list(qfmc.mine([["a"], ["b"]], 2).to_pandas()) == ["support", "itemsets"]


def test_names_stay_text_in_every_format():
    names = ["=1+1", 'a "b", c', "x\x1b[2Jy", "two words", "<script>", "-5"]
    result = qfmc.mine([names], 1, max_size=2)
    text = {name: "".join(result.lines(name)) for name in ("table", "csv", "json", "spmf")}
    assert not any("\x1b" in output for output in [*text.values(), repr(result), result._repr_html_()])
    assert "<script>" not in result._repr_html_()
    assert {entry["items"][0] for entry in json.loads(text["json"])["itemsets"]} == set(result.database.names)
    cells = {row["item_1"] for row in csv.DictReader(io.StringIO(text["csv"]))}
    assert {"'=1+1", 'a "b", c', "-5"} <= cells
    assert '"two words" #SUP: 1\n' in text["spmf"]
    assert "B C #SUP: 2\n" in "".join(qfmc.mine("example:paper").lines("spmf"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"engine": "aer"}, "choose one of gates, blocks, qiskit"),
        ({"variant": "none"}, "choose one of qfm"),
        ({"failure_probability": 0}, "above 0 and below 1"),
        ({"max_size": 0}, "1 or more"),
        ({"noise": 0.01}, "use --engine qiskit"),
        ({"seed": -1}, "--seed"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(qfmc.InputError, match=message):
        qfmc.mine(baskets("AB"), 1, **options)
