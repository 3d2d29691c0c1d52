"""How often the search chooses each lowering. One that never wins costs time, and should not be offered unasked."""

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import product

import numpy as np

import qfmc
from benchmarks.harness.run import Run
from benchmarks.harness.tables import Table
from benchmarks.inputs.cases import Case
from benchmarks.inputs.synthetic import independent
from benchmarks.probes.qfmc_oracle import oracle
from qfmc.ir import Bits, Block, Builder, Chain, Program, Tally
from qfmc.ir.blocks.chain import Link
from qfmc.passes import LOWERINGS
from qfmc.synthesis.plan import Plan

_ORACLES = (Case("paper", "2"), Case("tic-tac-toe", "10%"), Case("chess", "80%"), Case("chess", "80%", 3))
"""From four transactions to thousands, and from one class of parents to many."""
_WIDTHS = (4, 10, 48)
"""Of a single block's operands: too few for a tree to pay, an address, and a long number."""
_SPARE = (0, 3, 12, 50, 400, None)
"""Qubits above the least that works; None is the default budget."""
_AIMS = (
    {"objective": "depth"},
    {"objective": "toffoli"},
    {"objective": "toffoli", "uncompute": "measure"},
    {"objective": "cx", "gate_set": "cx"},
)
"""Each kind of cost. Some lowerings pay only where Toffolis can be measured away, or where rotations are allowed."""
_FULL_ADDER, _RUNG = Link(1, (0b01011010,), 0b11101000), Link(1, (0b10100000,), 0b01101100)
"""The links of an adder, and of a ladder of Toffolis."""


def _single_blocks(width: int) -> Iterator[tuple[str, Program]]:
    """A program of each kind of block on operands of `width` bits."""
    random, address = np.random.default_rng(width), min(width, 10)
    writers: dict[str, Callable[[Builder, Bits, Bits], object]] = {
        "add": lambda b, x, y: b.add_to(y, x),
        "increment": lambda b, x, y: b.add_to(y, 1),
        "relation": lambda b, x, y: b.holds(x, "<", y, b.output("out")),
        "compare": lambda b, x, y: b.compare(x, (1 << width) // 3, b.output("out")),
        "popcount": lambda b, x, y: b.popcount(x, into=b.output("out", width.bit_length())),
        "swap": lambda b, x, y: b.swap(x[3:], y[3:], x[:3]),
        "chain": lambda b, x, y: b.add(Chain.of((x,), (y,), [_FULL_ADDER] * width)),
        "ladder": lambda b, x, y: b.add(Chain.of((x,), (y,), [_RUNG] * width)),
        "flag": lambda b, x, y: b.flag(x, y[0]),
        "load": lambda b, x, y: b.load(x[:address], random.integers(0, 2, (1 << address, width)), y),
        "decode": lambda b, x, y: b.decode(
            b.input("index", 2 * width.bit_length()), [width], (b.output("u", 7), b.output("w", 7))
        ),
    }
    for name, write in writers.items():
        b = Builder()
        write(b, b.input("x", width), b.input("y", width))
        yield f"{name} of {width} bits", b.build()


def _programs(run: Run) -> Iterator[Program]:
    for case, source in run.cases(_ORACLES):
        yield oracle(source, case, effort=1).source_program
    for rows in 12, 100:
        if run.wants(f"random {rows}"):
            yield oracle(independent(rows, np.full(6, 0.6)), Case("random", "20%"), effort=1).source_program
    yield from (program for width in _WIDTHS for name, program in _single_blocks(width) if run.wants(name))


def _kinds(block: Block, plan: Plan) -> Iterator[str]:
    """The kinds whose lowerings made the block's gates: its own, and those of the stages that a tally took over."""
    yield block.keyword
    if isinstance(block, Tally):
        if plan.get("tally") in ("whole", "rounds"):
            yield from ("load", "popcount")
        if plan.get("tally") in ("whole", "rounds", "stream") and block.pairs is not None:
            yield "decode"


def tables(run: Run) -> Iterator[Table]:
    """For each kind of block, its lowerings and the searches that each won."""
    wins, searches = Counter[str](), 0
    for program in _programs(run):
        least = qfmc.compile(program, objective="qubits").cost.qubits
        for aim, spare in product(_AIMS, _SPARE):
            compiled = qfmc.compile_program(
                program, max_qubits=None if spare is None else least + spare, **aim
            )
            plans = compiled.outcome.plans.items()
            wins.update({f"{kind}.{plan.get(kind)}" for block, plan in plans for kind in _kinds(block, plan)})
            searches += 1
    table = Table("wins", ("Block", "Searches that each lowering won"), note=f"Of {searches:,} searches.")
    by_kind: dict[str, list[str]] = {}
    for key in LOWERINGS if searches else ():
        kind, _, name = key.partition(".")
        by_kind.setdefault(kind, []).append(f"`{name}` {wins[key]}")
    for kind, counts in by_kind.items():
        table.add(f"`{kind}`", ", ".join(counts))
    yield table
