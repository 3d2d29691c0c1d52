"""The paper's hardware experiment, `--circuit check`: its size, and its decisions under simulated noise."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import sqrt

import numpy as np

import qfmc
from benchmarks.harness.run import Run
from benchmarks.harness.tables import Table
from benchmarks.inputs import published
from benchmarks.inputs.cases import Case
from benchmarks.inputs.synthetic import Bits, one_hot
from qfmc import backends
from qfmc.backends.noise import DEFAULT_READOUT_ERROR, Noise
from qfmc.ir import Circuit
from qfmc.sim import distribution

_THRESHOLD = 2
"""A check has a handful of transactions, so its threshold is as small."""
_SAMPLED = [Case(data, str(_THRESHOLD)) for data in ("mushroom", "tic-tac-toe", "car")]
"""The data sets that the instances are drawn from."""
_SHOTS = 100
"""For the decision on one instance."""
INSTANCES = 200
"""From each data set; in half of them the candidate is frequent."""


@dataclass(frozen=True)
class _Instance:
    circuit: Circuit
    frequent: bool


def tables(run: Run) -> Iterator[Table]:
    """The size of the check circuits, and their decisions under noise."""
    yield _sizes(run)
    instances = []
    for case, source in run.cases(_SAMPLED):
        table, random = one_hot(qfmc.read(source)), np.random.default_rng(_SAMPLED.index(case))
        instances += [_instance(table, number % 2 == 0, random) for number in range(INSTANCES)]
    yield _noise(instances)


def _sizes(run: Run) -> Table:
    table = Table(
        "check-size",
        ("Transactions", "Threshold", "Quoted: qubits", "Quoted: CX", "Qubits", "CX", "Flag"),
    )
    for (text, threshold), (qubits, cx) in published.CHECK_CIRCUITS.items():
        if run.wants(f"check {text}"):
            rows = [list(row) for row in text.split()]
            compiled = qfmc.compile(rows, threshold, circuit="check", candidate="A,B")
            frequent = sum({"A", "B"} <= set(row) for row in rows) >= threshold
            certain = np.isclose(distribution(compiled.circuit).get(int(frequent), 0), 1)
            cost, right = compiled.cost, run.check(certain, f"check {text}", "right")
            table.add(", ".join(text.split()), threshold, qubits, cx, cost.qubits, cost.cx, right)
    return table


def _instance(table: Bits, frequent: bool, random: np.random.Generator) -> _Instance:
    """Draw until all three items are frequent, so that all three pairs are candidates, and AB is as asked."""
    size = int(random.integers(5, 9))
    while True:
        rows = table[random.choice(len(table), size, replace=False)]
        items = np.flatnonzero(rows.sum(axis=0) >= _THRESHOLD)
        if len(items) < 3:
            continue
        sample = rows[:, random.choice(items, 3, replace=False)]
        if (np.sum(sample[:, 0] & sample[:, 1]) >= _THRESHOLD) == frequent:
            baskets = [[name for name, held in zip("ABC", row, strict=True) if held] for row in sample]
            compiled = qfmc.compile(baskets, _THRESHOLD, circuit="check", candidate="A,B")
            return _Instance(compiled.circuit, frequent)


def _noise(instances: list[_Instance]) -> Table:
    header = ("Two-qubit error", "Quoted: correct", "Correct", "95% interval", "Wrong: frequent, infrequent")
    table = Table("noise", (*header, "Right shots: mean, least"))
    if not instances:
        return table
    frequent = np.array([instance.frequent for instance in instances])
    for error, quoted in published.CORRECT_UNDER_NOISE.items():
        runner = backends.runner("qiskit", seed=0, noise=Noise(error))
        shots = np.array([np.mean(runner.run(each.circuit, _SHOTS) == each.frequent) for each in instances])
        correct = shots > 0.5
        low, high = wilson_interval(int(correct.sum()), len(instances))
        table.add(
            f"{error:g}",
            f"{quoted:.1%}",
            f"{correct.mean():.1%}",
            f"{low:.1%} to {high:.1%}",
            f"{np.sum(~correct & frequent)}, {np.sum(~correct & ~frequent)}",
            f"{shots.mean():.0%}, {shots.min():.0%}",
        )
    costs = [instance.circuit.cost for instance in instances]
    table.note = (
        f"{len(instances):,} instances, {frequent.sum():,} of them frequent; {_SHOTS} shots each; "
        f"readout error {DEFAULT_READOUT_ERROR:g} in every row. "
        f"The circuits have at most {max(c.qubits for c in costs)} qubits "
        f"and {max(c.cx for c in costs)} CX, and {np.mean([c.cx for c in costs]):.0f} CX on average."
    )
    return table


def wilson_interval(successes: int, trials: int) -> tuple[float, float]:
    """The 95% score interval, which unlike the normal one does not shrink to a point when all succeed."""
    z = 1.96
    centre = successes + z**2 / 2
    spread = z * sqrt(successes * (trials - successes) / trials + z**2 / 4)
    return (centre - spread) / (trials + z**2), (centre + spread) / (trials + z**2)
