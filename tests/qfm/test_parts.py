"""Levels that are split and packed, and what a long run says."""

import json
from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import qfmc
from qfmc import cluster
from qfmc.ir import Builder, Table
from qfmc.ir.statements import blocks_of
from qfmc.ir.table import pack, unpack
from qfmc.ir.values import Values
from qfmc.passes.blocks.fusion import FuseLoads
from qfmc.qfm.circuits import packing, splitting
from qfmc.qfm.circuits.level import Part
from qfmc.qfm.mining import one_level
from qfmc.qfm.mining.options import VARIANTS
from qfmc.qfm.mining.progress import Pace
from qfmc.sim import tallies
from tests.strategies import brute_force, random_rows


@pytest.fixture(params=["sparse", "dense"])
def tiny_parts(request, monkeypatch):
    """Limits so low that a dozen items are cut into strips, and packed or not."""
    limits = {
        "_LEFTS": (4, 2),
        "_STRIP_COLUMNS": 28,
        "_WHOLE_SPARSE_PAIRS": 10,
        "_MOST_SPARSE_PAIRS": 24,
        "_MOST_DENSE_PAIRS": 24,
        "_MOST_GATHERED_PAIRS": 12,
    }
    limits |= {"_MOST_SMALL_CELLS": 0, "SPARSE_SHARE": 2 * (request.param == "sparse")}
    for name, value in limits.items():
        monkeypatch.setattr(splitting, name, value)


def sparse_rows(transactions=4000, items=260):
    random = np.random.default_rng(0)
    rows = [random.integers(0, items, 3).tolist() for _ in range(transactions)]
    return rows + [[1, 70, 150, 259]] * 4


@settings(max_examples=10)
@given(st.integers(0, 999), st.integers(5, 14), st.sampled_from(VARIANTS), st.booleans())
def test_a_split_run_agrees_with_brute_force(tiny_parts, seed, items, variant, weighted):
    rows = [row or ["i0"] for row in random_rows(seed, 24, items, 0.35)]
    counts = np.random.default_rng(seed).integers(1, 4, len(rows)) if weighted else np.ones(len(rows), int)
    database = qfmc.read(rows).weighted(counts) if weighted else rows
    result = qfmc.mine(database, 3 + 3 * weighted, engine="blocks", variant=variant, seed=seed)
    assert result.to_dict() == brute_force(np.repeat(np.fromiter(rows, object), counts), 3 + 3 * weighted)


def test_the_gates_of_each_part_give_the_same_run(tiny_parts):
    rows = random_rows(3, 30, 10, 0.3)
    gates, blocks = (qfmc.mine(rows, 4, engine=engine, max_size=2) for engine in ("gates", "blocks"))
    assert gates.to_dict() == {key: n for key, n in brute_force(rows, 4).items() if len(key) < 3}
    assert gates.levels[1].calls == blocks.levels[1].calls
    assert gates.levels[1].parts > 2
    assert gates.levels[1].candidates == 45


def test_sparse_baskets_are_split_by_default_and_resume(tmp_path):
    rows = sparse_rows()
    whole = qfmc.mine(rows, 3, engine="blocks")
    assert whole.to_dict() == brute_force(rows, 3)
    assert whole.report()["levels"][1]["parts"] > 1
    qfmc.mine(rows, 3, engine="blocks", max_size=2, checkpoint=tmp_path / "run")
    resumed = qfmc.mine(rows, 3, engine="blocks", checkpoint=tmp_path / "run")
    assert (list(resumed), json.dumps(resumed.report())) == (list(whole), json.dumps(whole.report()))
    with pytest.raises(qfmc.MiningStopped, match="33,670 candidates, past the limit of 30,000"):
        qfmc.mine(rows, 3, engine="blocks", max_candidates=30_000)


def test_threads_change_nothing(tiny_parts, monkeypatch):
    rows, reports = random_rows(1, 40, 12, 0.3), []
    for threads in "1", "2":
        monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
        reports.append(qfmc.mine(rows, 4, engine="blocks").report())
    assert reports[0] == reports[1]
    with pytest.raises(ZeroDivisionError):
        list(cluster.on_threads(divmod, 1, [1, 0, 1]))


def test_only_measured_candidates_are_evaluated(monkeypatch):
    checked, check = [], Part.check
    monkeypatch.setattr(
        Part, "check", lambda part, indices: checked.append(len(indices)) or check(part, indices)
    )
    levels = qfmc.mine(sparse_rows(), 3, engine="blocks", max_size=2).levels
    assert sum(checked) == levels[1].calls.classical_checks < levels[1].candidates / 10


@given(st.integers(0, 999), st.integers(1, 130), st.sampled_from([0, 2]))
def test_packing_keeps_what_the_pairs_of_a_panel_share(seed, columns, cut):
    random = np.random.default_rng(seed)
    bits, weights = random.random((9, columns)) < random.random(), random.integers(0, 7, columns)
    bounds = np.array([0, 9] if cut else [0, 4, 9])
    words, packed_weights = packing.packed(
        packing.ones_of(pack(bits), np.arange(9)[:, None]), weights, bounds, cut
    )
    packed = unpack(words, len(packed_weights))
    for top, bottom in pairwise(bounds):
        for one, other in combinations(range(top, bottom), 2):
            if not cut or one < cut <= other:
                assert (packed[one] & packed[other]) @ packed_weights == (bits[one] & bits[other]) @ weights


def test_ones_are_found_again_when_there_are_more_than_expected(monkeypatch):
    monkeypatch.setattr(packing, "_FIRST_ROOM", 2)
    bits = np.random.default_rng(0).random((3, 100)) < 0.6
    starts, columns = packing.ones_of(pack(bits), np.array([[0, 1], [0, 2], [1, 2]]))
    assert columns[starts[2] :].tolist() == np.flatnonzero(bits[1] & bits[2]).tolist()


@pytest.mark.parametrize("decoded", [False, True])
def test_a_sparse_tally_means_what_the_block_does(decoded):
    random, builder = np.random.default_rng(0), Builder()
    table = Table.of(np.vstack([np.zeros(150, bool), random.random((6, 150)) < 0.3]))
    index, count = builder.input("index", 6), builder.output("count", 10)
    with builder.within():
        addresses = builder.decode(index, [2, 4]) if decoded else (index[:3], index[3:])
        both = builder.and_(*(builder.load(address, table) for address in addresses))
    with builder.apply():
        builder.popcount(both, random.integers(0, 5, 150), count)
    (tally,) = blocks_of(FuseLoads().run(builder.build()).body)
    fast, plain = Values(64), Values(64)
    fast.registers["index"] = plain.registers["index"] = np.arange(64, dtype=np.uint64)[:, None]
    tallies.act(tally, fast)
    tally.act(plain)
    assert fast.numbers(count).tolist() == plain.numbers(count).tolist()
    assert plain.numbers(count).any()


def test_a_result_too_large_to_hold_stops_the_run(monkeypatch):
    monkeypatch.setattr(one_level, "_MOST_RESULT_BYTES", 2000)
    with pytest.raises(qfmc.MiningStopped, match="itemsets up to level 3 pass the limit") as stop:
        qfmc.mine([list(range(10))], 1, engine="blocks")
    assert stop.value.result.by_size == [10, 45]
    assert len(qfmc.mine([list(range(10))], 1, engine="blocks", max_candidates=1000)) == 1023


def test_a_level_of_hours_says_so_within_its_first_seconds():
    said, clock = [], iter(range(0, 1000, 6))
    pace = Pace(2, [1.0] * 2000, said.append, clock.__next__)
    pace.advance()
    assert not said
    with pytest.warns(qfmc.QfmcWarning, match="level 2 will take about 3.33 h more") as caught:
        for _ in range(12):
            pace.advance()
    assert said[0] == "level 2: [..........] 2 of 2,000 parts, about 3.33 h left"
    assert (len(caught), len(said)) == (1, 2)
    assert pace.label == "level 2, 13 of 2,000 parts, about 3.31 h left"


@pytest.mark.parametrize(("file", "count"), [("retail.dat.gz", 7589), ("BMS2.dat.gz", 23294)])
def test_public_sparse_data_at_low_support(public_data, file, count):
    assert len(qfmc.mine(public_data / file, "0.1%", engine="blocks")) == count


def test_pruning_retail_takes_few_calls(public_data):
    level = qfmc.mine(public_data / "retail.dat.gz", "0.2%", max_size=1).levels[0]
    assert level.calls.total < 85_000_000
