"""Closed, maximal, weighted and high-utility itemsets, and rules."""

import csv
import io
import json
from collections import Counter
from itertools import combinations

import numpy as np
import pandas
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mlxtend.frequent_patterns import association_rules, fpgrowth

import qfmc
from qfmc.qfm.mining.options import VARIANTS
from qfmc.sim import marks
from qfmc.workbench import html_report
from tests.strategies import baskets, brute_force, databases, random_rows

SALES = "1 3:60:50 10\n1 2 3:95:40 25 30\n2 4:30:20 10\n3 4:12:2 10\n"
KINDS = st.sampled_from([{}, {"closed": True}, {"maximal": True}])
SIZES = st.sampled_from([None, 1, 2])


def narrowed(chosen, supports, max_size=None, closed=False, maximal=False):
    """Of the `chosen` itemsets, those of the kind and the size."""
    return {
        itemset: figure
        for itemset, figure in chosen.items()
        if len(itemset) <= (max_size or len(itemset))
        and not (closed and any(other > itemset and n == supports[itemset] for other, n in supports.items()))
        and not (maximal and any(other > itemset for other in chosen))
    }


def utilities_of(rows):
    utilities = Counter()
    for row in rows:
        for size in range(1, len(row) + 1):
            for subset in combinations(row, size):
                utilities[frozenset(subset)] += sum(row[item] for item in subset)
    return utilities


def spmf(rows):
    return io.StringIO(
        "".join(f"{' '.join(row)}:{sum(row.values())}:{' '.join(map(str, row.values()))}\n" for row in rows)
    )


@given(databases(), KINDS.filter(bool), SIZES)
def test_closed_and_maximal_agree_with_brute_force(database, kind, max_size):
    rows, threshold = database
    frequent = brute_force(rows, threshold)
    result = qfmc.mine(rows, threshold, engine="blocks", max_size=max_size, **kind)
    assert result.to_dict() == narrowed(frequent, frequent, max_size, **kind)
    assert sum(result.by_size) == len(list(result))


@given(databases(), st.data(), st.sampled_from(VARIANTS), st.sampled_from([3, 10**9]), KINDS)
def test_weights_agree_with_brute_force(database, data, variant, most, kind):
    rows = database[0]
    weights = data.draw(st.lists(st.integers(0, most), min_size=len(rows), max_size=len(rows)).filter(any))
    threshold, supports = data.draw(st.integers(1, sum(weights))), Counter()
    for row, weight in zip(rows, weights, strict=True):
        supports.update(dict.fromkeys(brute_force([row], 1), weight))
    frequent = {itemset: n for itemset, n in supports.items() if n >= threshold}
    result = qfmc.mine(qfmc.read(rows).weighted(weights), threshold, engine="blocks", variant=variant, **kind)
    assert result.to_dict() == narrowed(frequent, frequent, **kind)


SOLD = st.lists(
    st.dictionaries(st.sampled_from("123456"), st.integers(0, 3000), min_size=1), min_size=1, max_size=9
)


@given(SOLD.filter(lambda rows: any(any(row.values()) for row in rows)), st.data(), KINDS, SIZES)
def test_utilities_agree_with_brute_force(rows, data, kind, max_size):
    utilities, supports = utilities_of(rows), brute_force(rows, 1)
    least = data.draw(st.sampled_from(sorted(set(utilities.values()) - {0})))
    support, variant = (
        data.draw(st.sampled_from([None, min(2, len(rows))])),
        data.draw(st.sampled_from(VARIANTS)),
    )
    high = {key: n for key, n in utilities.items() if n >= least and supports[key] >= (support or 1)}
    result = qfmc.mine(
        spmf(rows), support, min_utility=least, engine="blocks", variant=variant, max_size=max_size, **kind
    )
    assert result.utilities() == narrowed(high, supports, max_size, **kind)
    assert result.to_dict().items() <= supports.items()


@settings(max_examples=5)
@given(SOLD.filter(lambda rows: len({item for row in rows for item in row if row[item]}) > 2))
def test_the_gates_mine_utilities(rows):
    assert qfmc.mine(spmf(rows), min_utility=1).utilities() == +utilities_of(rows)


def test_the_oracle_marks_by_transaction_weighted_utility():
    compiled = qfmc.compile(io.StringIO(SALES), min_utility=100, circuit="oracle")
    assert compiled.candidates == [("1", "2"), ("1", "3"), ("2", "3")]
    assert marks(compiled.circuit).tolist() == [False, True, False, False]  # 95, 155 and 95
    assert compiled.verify()
    assert compiled.report()["min_utility"] == 100


def test_a_weighted_count_estimates_the_weighted_support():
    compiled = qfmc.compile(
        qfmc.read(baskets("AB B")).weighted([2, 2]), circuit="count", item="A", precision=2
    )
    assert set(qfmc.sim.distribution(compiled.circuit)) == {1, 3}  # a quarter turn: half of the four indices


def test_utilities_in_every_format():
    result = qfmc.mine(io.StringIO(SALES), min_utility=100)
    assert list(result) == [(("1", "3"), 2, 130)]
    assert result.by_size == [0, 1]
    text = {name: "".join(result.lines(name)) for name in ("table", "csv", "json", "spmf")}
    assert text["spmf"] == "1 3 #UTIL: 130\n"
    assert text["table"] == "utility  support   share  itemset\n    130        2   50.0%  1, 3\n"
    assert next(csv.DictReader(io.StringIO(text["csv"])))["utility"] == "130"
    assert json.loads(text["json"])["itemsets"] == [{"items": ["1", "3"], "support": 2, "utility": 130}]
    assert result.to_pandas().utility.tolist() == [130]
    assert "<td>130</td>" in result._repr_html_()
    assert "high-utility itemsets at utility 100" in html_report(result)
    assert qfmc.mine(io.StringIO(SALES), min_utility="50%").threshold == 99


def test_a_checkpoint_serves_any_kind_and_knows_its_weights(tmp_path):
    rows, options = random_rows(0, 30, 7, 0.6), {"engine": "blocks", "checkpoint": tmp_path / "run"}
    qfmc.mine(rows, 5, max_size=2, **options)
    frequent = brute_force(rows, 5)
    assert qfmc.mine(rows, 5, closed=True, **options).to_dict() == narrowed(frequent, frequent, closed=True)
    with pytest.raises(qfmc.InputError, match="other data"):
        qfmc.mine(qfmc.read(rows).weighted([2] * 30), 5, **options)
    options["checkpoint"] = tmp_path / "sales"
    qfmc.mine(io.StringIO(SALES), min_utility=90, max_size=1, **options)
    resumed = qfmc.mine(io.StringIO(SALES), min_utility=90, **options)
    assert [entry.utility for entry in resumed] == [90, 130, 95]


def test_a_stopped_run_lists_only_what_is_surely_maximal():
    with pytest.raises(qfmc.MiningStopped) as stop:
        qfmc.mine(baskets("ABCDEFGH Z"), 1, maximal=True, engine="blocks", max_candidates=40)
    assert stop.value.result.to_dict() == {frozenset("Z"): 1}


@pytest.mark.parametrize(("kind", "count"), [("closed", 1197), ("maximal", 158)])
def test_mushroom_as_pyfim_has_it(public_data, kind, count):
    fim, database = pytest.importorskip("fim"), qfmc.read(public_data / "mushroom.dat")
    ours = qfmc.mine(database, "20%", engine="blocks", **{kind: True})
    theirs = fim.eclat(database.rows(), target=kind[0], supp=-ours.threshold)
    # pyfim leaves out an itemset that is in every transaction.
    assert {key: n for key, n in ours.to_dict().items() if n < 8124} == {
        frozenset(key): n for key, n in theirs
    }
    assert len(ours) == count


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ({}, {}),
        ({"min_confidence": "53%"}, {"min_threshold": 0.53}),
        ({"min_lift": 1.01}, {"metric": "lift", "min_threshold": 1.01}),
    ],
)
def test_rules_are_mlxtends(ours, theirs):
    frame = pandas.DataFrame(
        np.random.default_rng(0).random((64, 6)) < [0.5, 0.6, 0.7, 0.8, 0.9, 1], columns=[*"abcde", 5]
    )

    def ordered(rules):
        keys = [
            str([sorted(map(str, side)) for side in rule])
            for rule in zip(rules.antecedents, rules.consequents, strict=True)
        ]
        return rules.set_axis(keys).sort_index()

    rules = qfmc.mine(frame, 0.2, engine="blocks").rules(**ours)
    with np.errstate(invalid="ignore", divide="ignore"):
        expected = association_rules(fpgrowth(frame, 0.2, use_colnames=True), **theirs)
    pandas.testing.assert_frame_equal(ordered(rules.to_pandas()), ordered(expected))
    confidences = [rule.confidence for rule in rules]
    assert len(rules) > 20
    assert confidences == sorted(confidences, reverse=True)


def test_rules_of_closed_itemsets_weights_and_nothing():
    database = qfmc.read(baskets("ABC AB C")).weighted([3, 1, 6])
    rules = qfmc.mine(database, 3, maximal=True, engine="blocks").rules(1)
    assert list(rules) == [(("A", "C"), ("B",), 3, 1, 2.5), (("B", "C"), ("A",), 3, 1, 2.5)]
    assert next(rules.lines("spmf")) == "A C ==> B #SUP: 3 #CONF: 1.0 #LIFT: 2.5\n"
    none = qfmc.mine(database, 10).rules()
    assert (len(none.to_pandas()), json.loads("".join(none.lines("json")))["rules"]) == (0, [])


def test_names_stay_text_in_rules():
    names = ["=1+1", "a, b", "x\x1b[2Jy", "==>"]
    rules = qfmc.mine([names], 1, engine="blocks").rules()
    text = {name: "".join(rules.lines(name)) for name in ("table", "csv", "json", "spmf")}
    assert not any("\x1b" in output for output in [*text.values(), repr(rules)])
    assert all(line.split().count("==>") == 1 for line in text["spmf"].splitlines())
    cells = [cell for row in csv.reader(io.StringIO(text["csv"])) for cell in row[:2]]
    assert not any(cell.startswith("=") for cell in cells)
    assert {name for rule in json.loads(text["json"])["rules"] for name in rule["antecedents"]} == set(names)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: qfmc.mine("example:paper", closed=True, maximal=True), "not both"),
        (lambda: qfmc.mine("example:paper", min_utility=3), "the data has no utilities"),
        (lambda: qfmc.mine(io.StringIO(SALES), min_utility=-3), "an amount above 0"),
        (lambda: qfmc.mine(io.StringIO(SALES), min_utility=0.2), "for a share, write 20%"),
        (lambda: qfmc.mine(io.StringIO(SALES), min_utility=500), "all the data's utility, 197"),
        (lambda: qfmc.compile(io.StringIO(SALES), 2, min_utility=50), "one threshold"),
        (lambda: qfmc.mine("example:paper").rules(60), "such as 60% or 0.6"),
        (lambda: qfmc.mine("example:paper").rules(min_lift=-1), "--min-lift"),
        (lambda: qfmc.mine("example:paper").utilities(), "mine with min_utility"),
    ],
)
def test_bad_requests(call, message):
    with pytest.raises(qfmc.InputError, match=message):
        call()
