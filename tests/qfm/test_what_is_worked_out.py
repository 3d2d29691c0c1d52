"""What the compiler takes from the data: merged columns, constant oracles, `--no-merge`, and what a run says it ran."""

import warnings

import numpy as np
import pytest

import qfmc
from qfmc.ir import Tally, parse
from qfmc.ir.statements import blocks_of
from qfmc.passes import optimize
from qfmc.qfm.accounting import LevelReport
from qfmc.qfm.circuits import programs
from qfmc.qfm.mining import engines
from qfmc.synthesis.tally.counted import counted
from tests.strategies import random_rows

SPARSE = [["a"]] * 30 + [["b"]] * 30 + [["c"]] * 30 + [["a", "b"]] * 4 + [["b", "c"]] * 3 + [["d"]] * 2
"""Three frequent items at a threshold of 30, which share too few transactions for any pair to be frequent."""


def tally_of(compiled):
    return next(block for block in blocks_of(compiled.program.body) if isinstance(block, Tally))


def test_merged_weights_can_be_the_supports_and_without_merging_are_not():
    rows = [list("abc")] * 5 + [list("xyz")] * 7 + [list("ab"), list("ac"), list("xy"), list("xz")]
    merged, apart = (
        tally_of(qfmc.compile(rows, 6, level=3, circuit="oracle", optimization=1, merge=merge))
        for merge in (True, False)
    )
    assert sorted(merged.weights) == [5, 7]
    assert apart.weights == (1,) * len(rows)


@pytest.mark.parametrize("options", [{"optimization": 1}, {}, {"passes": "merge_columns,project_classes"}])
@pytest.mark.parametrize("level", [2, 3])
def test_without_merging_every_transaction_is_a_column_in_the_passes_and_in_a_stream(options, level):
    rows = random_rows(2, 150, 6, 0.4)
    compiled = qfmc.compile(rows, 3, level=level, circuit="oracle", merge=False, max_qubits=70, **options)
    tally = tally_of(compiled)
    assert tally.weights == (1,) * 150 and parse(str(compiled.program)) == compiled.program
    assert counted(tally, "bits", True).total.weights[:150].tolist() == [1] * 150
    assert compiled.verify().require().exhaustive


def test_without_merging_no_angle_stands_for_equal_columns():
    merged, apart = (
        qfmc.compile("example:shop", gate_set="cx", objective="cx", merge=m) for m in (True, False)
    )
    assert merged.outcome.plan.get("tally") == "phases" != apart.outcome.plan.get("tally")


def test_the_papers_circuit_has_nothing_to_merge():
    plain, apart = (qfmc.compile("example:paper", optimization=0, merge=merge) for merge in (True, False))
    assert plain.program == apart.program and plain.cost == apart.cost


def test_mining_without_merging_finds_the_same_on_whole_columns():
    rows = random_rows(1, 400, 5, 0.6)
    merged, apart = (qfmc.mine(rows, "10%", merge=merge) for merge in (True, False))
    assert list(merged) == list(apart)
    assert apart.levels[1].cost.toffolis > 400 > merged.levels[1].cost.toffolis


@pytest.mark.parametrize(
    "options", [{}, {"circuit": "oracle"}, {"device": "ionq-forte"}, {"optimization": 1}]
)
def test_a_constant_oracle_is_warned_of(options):
    with pytest.warns(qfmc.QfmcWarning, match="the oracle is constant"):
        assert qfmc.compile(SPARSE, 30, **options).report()["constant"] is True


@pytest.mark.parametrize(
    ("threshold", "options"), [(30, {"merge": False}), (30, {"optimization": 0}), (4, {})]
)
def test_an_oracle_that_counts_is_not(threshold, options):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert "constant" not in qfmc.compile(SPARSE, threshold, **options).report()


@pytest.mark.parametrize(
    ("variant", "transactions", "name", "by_level"),
    [
        ("qarm", 40, "gates", ["gates"] * 3),
        ("qarm", 8000, "gates+tables", ["gates", "tables", "tables", "gates"]),
        ("qarm", 20_000, "tables", ["tables"] * 3),
        ("qfm", 20_000, "gates", ["tables", "gates", "gates"]),
        ("no-qpr", 40, "gates", [None, "gates", "gates"]),
    ],
)
def test_a_run_names_what_ran(variant, transactions, name, by_level, monkeypatch):
    ran, marks = [], engines.marks
    monkeypatch.setattr(engines, "marks", lambda code, **rest: ran.append(type(code)) or marks(code, **rest))
    mined = qfmc.mine(random_rows(0, transactions, 5, 0.9), "20%", variant=variant, max_size=len(by_level))
    assert (mined.engine, mined.report()["engine"], mined.report()["engine_asked_for"]) == (
        name,
        name,
        "gates",
    )
    assert [level["ran_on"] for level in mined.report()["levels"]] == by_level
    assert set(ran) == ({qfmc.ir.Circuit} if "gates" in name else set())
    assert ("read from their tables" in mined.summary()[0]) == ("tables" in by_level)


def test_a_search_is_charged_for_its_exclusion_block(monkeypatch):
    costs, exclusion = {}, programs.exclusion

    def spied(indices, width):
        costs[len(indices)] = optimize(program := exclusion(indices, width), effort=1).cost
        return program

    monkeypatch.setattr(programs, "exclusion", spied)
    mined = qfmc.mine(random_rows(0, 300, 24, 0.5), 80, max_size=2, circuit_costs=True)
    level = mined.levels[1]
    assert max(costs) == level.frequent  # the last calls show that nothing is left
    assert costs[max(costs)].depth / 2 < level.exclusion.depth <= max(cost.depth for cost in costs.values())
    assert LevelReport.from_dict(level.as_dict()) == level

    object.__setattr__(level, "exclusion", None)
    without = qfmc.estimate(mined)
    assert "exclusion blocks where" in str(without)
    object.__setattr__(level, "exclusion", costs[max(costs)])
    assert qfmc.estimate(mined).cost.depth - without.cost.depth == level.calls.total * costs[max(costs)].depth


def test_a_search_that_finds_nothing_has_no_exclusion_block():
    mined = qfmc.mine(SPARSE, 30, circuit_costs=True)
    assert np.sum(list(mined.levels[1].exclusion.as_dict().values())) == 0
