"""The top itemsets, those with some items or of some size, expected support, and utilities with decimals and losses."""

import io
import json
import random
from collections import Counter
from fractions import Fraction
from itertools import combinations
from math import prod

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import qfmc
from qfmc.qfm.mining import checkpoint
from qfmc.qfm.mining.options import VARIANTS
from tests.strategies import baskets, brute_force, databases, random_rows

QUESTIONS = st.fixed_dictionaries(
    {},
    optional={
        "top": st.sampled_from([1, 2, 5, 12, 200]),
        "min_size": st.integers(1, 4),
        "max_size": st.integers(2, 5),
        "contains": st.sets(st.sampled_from(["i0", "i1", "i2"]), max_size=2),
    },
).filter(lambda asked: asked.get("min_size", 1) <= asked.get("max_size", 9))
KINDS = st.sampled_from([{}, {}, {"closed": True}, {"maximal": True}])


def answer(
    values, supports, least, top=None, min_size=1, max_size=99, contains=(), closed=False, maximal=False
):
    """What a question's answer is, by its definition, from the value and the support of every itemset."""
    passing = {itemset: value for itemset, value in values.items() if value >= least}
    chosen = {
        itemset: value
        for itemset, value in passing.items()
        if min_size <= len(itemset) <= max_size
        and itemset >= set(contains)
        and not (closed and any(other > itemset and n == supports[itemset] for other, n in supports.items()))
        and not (maximal and any(other > itemset for other in passing))
    }
    kth = min(sorted(chosen.values(), reverse=True)[:top], default=0)
    return {itemset: value for itemset, value in chosen.items() if value >= kth}


def summed(rows, combine):
    """For every itemset, the sum over the rows that hold it of its items' amounts, combined."""
    totals = Counter()
    for row in rows:
        for size in range(1, len(row) + 1):
            for subset in combinations(row, size):
                totals[frozenset(subset)] += combine(Fraction(row[item]) for item in subset)
    return totals


def with_amounts(rows, seed, amounts):
    draw = random.Random(seed)
    return [{item: draw.choice(amounts) for item in row} for row in rows]


def has_items(rows, asked):
    return set(asked.get("contains", ())) <= set().union(*rows)


def as_floats(values):
    return {itemset: float(value) for itemset, value in values.items()}


def rules_of(supports, itemsets, min_confidence, consequent=None):
    return {
        (itemset - right, right): supports[itemset]
        for itemset in itemsets
        for size in range(1, len(itemset))
        for right in map(frozenset, combinations(itemset, size))
        if supports[itemset] >= min_confidence * supports[itemset - right] and consequent in (None, right)
    }


def as_dict(rules):
    return {(frozenset(rule.antecedent), frozenset(rule.consequent)): rule.support for rule in rules}


@settings(max_examples=settings().max_examples * 2)
@given(databases(), QUESTIONS, KINDS, st.booleans(), st.sampled_from(VARIANTS))
def test_questions_about_support_agree_with_brute_force(database, asked, kind, has_threshold, variant):
    rows, threshold = database
    assume(has_items(rows, asked))
    if "top" in asked and "maximal" not in kind and not has_threshold:
        threshold = None
    supports = brute_force(rows, 1)
    result = qfmc.mine(rows, threshold, engine="blocks", variant=variant, **asked, **kind)
    assert result.to_dict() == answer(supports, supports, threshold or 1, **asked, **kind)
    assert sum(result.by_size) == len(list(result))


@given(databases(6), QUESTIONS, KINDS, st.integers(0, 99), st.sampled_from(["0.05", "20%", "1", "1.2", None]))
def test_expected_supports_agree_with_brute_force(database, asked, kind, seed, min_support):
    rows = with_amounts(database[0], seed, ["0.1", "0.2", "0.5", "0.7", "1", "1"])
    assume(has_items(rows, asked) and len(rows) > 1)
    assume(min_support is not None or ("top" in asked and "maximal" not in kind))
    least = {
        "0.05": Fraction(len(rows), 20),
        "20%": Fraction(len(rows), 5),
        "1": 1,
        "1.2": Fraction(6, 5),
        None: 0,
    }
    expected = summed(rows, prod)
    data = [{item: float(chance) for item, chance in row.items()} for row in rows]
    result = qfmc.mine(data, min_support, uncertain=True, engine="blocks", **asked, **kind)
    assert result.to_dict() == as_floats(answer(expected, expected, least[min_support], **asked, **kind))


@given(databases(6), QUESTIONS, KINDS, st.integers(0, 99), st.sampled_from(["0.25", "3", "12.5"]))
def test_utilities_with_decimals_and_losses_agree_with_brute_force(database, asked, kind, seed, min_utility):
    rows = with_amounts(database[0], seed, ["-4", "-0.5", "0", "0.25", "1.1", "3", "7"])
    rows.append({"i0": "12.5"})
    assume(has_items(rows, asked))
    lines = (
        f"{' '.join(row)}:{float(sum(map(Fraction, row.values())))}:{' '.join(row.values())}\n"
        for row in rows
    )
    result = qfmc.mine(io.StringIO("".join(lines)), min_utility=min_utility, engine="blocks", **asked, **kind)
    wanted = answer(summed(rows, sum), brute_force(rows, 1), Fraction(min_utility), **asked, **kind)
    assert result.utilities() == as_floats(wanted)


@given(
    databases(6), QUESTIONS, st.sampled_from([None, {"i0"}, {"i1", "i2"}]), st.sampled_from([0, 0.5, 0.75])
)
def test_the_rules_of_an_answer_have_the_supports_of_all_the_data(
    database, asked, consequent, min_confidence
):
    rows, threshold = database
    assume(has_items(rows, asked) and has_items(rows, {"contains": consequent or ()}))
    supports, result = brute_force(rows, 1), qfmc.mine(rows, threshold, engine="blocks", **asked)
    rules = result.rules(min_confidence, consequent=consequent)
    assert as_dict(rules) == rules_of(supports, result.to_dict(), min_confidence, consequent)
    for rule in rules:
        left, right = (supports[frozenset(side)] for side in rule[:2])
        assert rule.lift == pytest.approx(rule.support * len(rows) / left / right)


def test_a_rule_of_uncertain_data_that_is_exactly_on_its_bound_passes():
    result = qfmc.mine([{"tea": 0.75, "jam": 0.8}, {"oats": 0.5}], "25%", uncertain=True)
    assert list(result.rules(0.8)) == [(("tea",), ("jam",), 0.6, 0.8, 2.0)]
    assert "".join(result.lines()).splitlines()[-1] == "  0.600   30.0%  jam, tea"
    assert json.loads("".join(result.lines("json")))["uncertain"]


@pytest.mark.parametrize("engine", ["gates", "qiskit", "cirq", "pennylane", "braket"])
def test_every_engine_answers_them(engine):
    rows = baskets("ABC ABC AB AC BC")
    supports, asked = brute_force(rows, 1), {"top": 2, "contains": "A", "min_size": 2}
    assert qfmc.mine(rows, engine=engine, variant="no-qpr", **asked).to_dict() == answer(
        supports, supports, 1, **asked
    )
    uncertain = [{"A": 1, "B": 0.5}, {"A": 0.5, "B": 1}, {"A": 1, "C": 1}]
    result = qfmc.mine(uncertain, 1, uncertain=True, engine=engine, variant="no-qpr", min_size=2)
    assert result.to_dict() == {frozenset("AB"): 1, frozenset("AC"): 1}


def test_questions_narrow_the_search():
    def candidates(*threshold, **asked):
        result = qfmc.mine(rows, *threshold, engine="blocks", **asked)
        return sum(level.candidates for level in (*result.earlier, *result.levels))

    rows = random_rows(0, 200, 14, 0.3)
    every = candidates(3)
    assert candidates(3, top=20) < every / 2
    assert candidates(3, contains="i3") < every / 2
    assert candidates(3, min_size=8) < every / 2


def test_the_threshold_rises_as_the_levels_go():
    rows = [list("ABCDE")] * 9 + baskets("F G H FG")
    result = qfmc.mine(rows, top=8, engine="blocks")
    assert (result.threshold, len(result), result.earlier) == (9, 31, ())
    assert result.levels[1].frequent == 11  # F with G, which is no parent of level 3
    assert result.levels[2].parents == 10
    assert result.title == "frequent itemsets at threshold 9 (the top 8, with ties)"


def test_the_work_of_earlier_starts_is_counted_and_resumed(tmp_path, monkeypatch):
    rows, asked = random_rows(1, 60, 9, 0.4), {"top": 6, "min_size": 3, "engine": "blocks"}
    whole = qfmc.mine(rows, **asked)
    calls = sum(level.calls.total for level in (*whole.earlier, *whole.levels))
    assert whole.earlier
    assert f"{calls:,} oracle calls" in whole.summary()[1]

    def save_and_stop(path, settings, run, save=checkpoint.save):
        save(path, settings, run)
        if run.earlier:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(checkpoint, "save", save_and_stop)
        qfmc.mine(rows, checkpoint=tmp_path / "run", **asked)
    assert qfmc.mine(rows, checkpoint=tmp_path / "run", **asked).report() == whole.report()
    for other in {"top": 7}, {"min_size": 2}, {"top": None, "min_support": 1}, {"contains": "i0"}:
        with pytest.raises(qfmc.InputError, match="from a run with other"):
            qfmc.mine(rows, checkpoint=tmp_path / "run", **asked | other)


def test_an_uncertain_run_resumes(tmp_path):
    rows = with_amounts(random_rows(2, 30, 6, 0.6), 0, [0.3, 0.9, 1])
    options = {"uncertain": True, "engine": "blocks", "checkpoint": tmp_path / "run"}
    qfmc.mine(rows, 2, max_size=2, **options)
    assert list(qfmc.mine(rows, 2, **options)) == list(qfmc.mine(rows, 2, **options | {"checkpoint": None}))


def test_an_example_s_own_threshold_does_not_cut_the_top_short():
    assert len(qfmc.mine("example:shop", top=15)) >= 15 > len(qfmc.mine("example:shop"))


def test_sorting():
    result = qfmc.mine(baskets("AB AB AB BC C D"), 1)
    by_support = [("".join(items), support) for items, support in result.sorted()]
    assert by_support == [("B", 4), ("A", 3), ("AB", 3), ("C", 2), ("D", 1), ("BC", 1)]
    assert list(result.sorted().sorted("size")) == list(result)
    assert list(qfmc.mine(result.database, 1, sort="support")) == list(result.sorted())
    for key in "confidence", "lift", "support":
        figures = [getattr(rule, key) for rule in qfmc.mine("example:shop", 1).rules(0, sort=key)]
        assert figures == sorted(figures, reverse=True)


def test_labels_that_are_tuples_are_single_items():
    rows = [[(1, 2), 1], [(1, 2), 2], [1, 2]]
    assert len(qfmc.mine(rows, 1, contains=(1, 2))) == 3
    assert len(qfmc.mine(rows, 1, contains=[1, 2])) == 1


def test_without_rules_the_summary_names_a_bound_that_gives_some():
    result = qfmc.mine(baskets("AB AB A B C"), 2)
    assert result.rules().summary().endswith("the best confidence is 66.7%, so try --min-confidence 66%")
    assert len(result.rules("66%")) == 2
    assert (
        result.rules(0.5, 2)
        .summary()
        .endswith("the best lift at that confidence is 1.11, so try --min-lift 1.1")
    )
    assert qfmc.mine(result.database, 3).rules().summary().endswith("lower the threshold")


def test_a_notebook_shows_the_most_frequent_itemsets_and_the_rules_as_tables():
    result = qfmc.mine([[f"rare{n}"] for n in range(30)] + [["<z>", "y"]] * 5, 1)
    assert "&lt;z&gt;, y" in result._repr_html_()
    assert "<td>5</td><td>100.0%</td><td>7.00</td>" in result.rules()._repr_html_()
    assert "<z>" not in result._repr_html_() + result.rules()._repr_html_()


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"top": 0}, "--top must be a whole number"),
        ({"contains": "bred"}, "no item 'bred'.*bread"),
        ({"min_size": 3, "max_size": 2}, "above --max-size"),
        ({"contains": ["bread", "milk"], "max_size": 1}, "no room"),
        ({"sort": "utility"}, "give --min-utility"),
        ({"sort": "lift"}, "choose one of size, support, utility"),
        ({"top": 3, "maximal": True}, "give --min-support"),
    ],
)
def test_a_question_that_makes_no_sense_is_refused(asked, message):
    with pytest.raises(qfmc.InputError, match=message):
        qfmc.mine(qfmc.read("example:shop"), **asked)
