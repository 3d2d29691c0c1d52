"""qfmc beside other compilers, on the same oracle and in the same cost model."""

import hashlib
import pickle
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

from benchmarks.harness.isolation import ROOT, Stopped, isolated
from benchmarks.harness.run import Run
from benchmarks.harness.tables import Table, figure, megabytes
from benchmarks.inputs.cases import BUDGETS, Case
from benchmarks.probes import depth_curve, peer_circuits
from benchmarks.probes.qfmc_oracle import coverage, oracle
from benchmarks.suites import budgets
from qfmc.backends.resources import duration_text
from qfmc.files import atomic_write
from qfmc.ir import Cost

_CACHE = ROOT / "benchmarks" / ".peers_cache"
"""Where `--peers-cache` keeps results; git ignores it."""
_SMALL = (Case("paper", "2"), Case("tic-tac-toe", "10%"))
"""The cases that need no file."""
_CASES = (*_SMALL, Case("chess", "80%"), Case("mushroom", "20%"), Case("nursery", "10%"))
"""From the fewest transactions to the most. A peer that reaches a limit is not given the later ones."""
_PLOTTED = (Case("tic-tac-toe", "10%"), Case("mushroom", "20%"))
"""The cases that get a curve of depth against qubits."""

QUALTRAN = "Qualtran's parts"
"""The peer that the headline compares with."""
_IN_BLOCKS = "Qualtran's parts, in blocks"
"""The one peer that can be held to a budget."""
_BLOCKS_SECONDS = 900
"""It is not timed, and decomposes a lookup for every block, so it gets longer."""
_PEERS = {
    QUALTRAN: "with_qualtran:parts",
    "Qiskit's parts": "with_qiskit:parts",
    "Qiskit on -O0": "with_qiskit:optimizer",
    "pytket on -O0": "with_pytket:optimizer",
}
"""The function of each peer in `benchmarks.peers`, by its name in the tables."""


@dataclass(frozen=True)
class _Entry:
    """One compiler's oracle for one case."""

    cost: Cost
    seconds: float
    peak_bytes: int
    checked: str

    def figures(self, gate_set: str) -> dict[str, float]:
        gates = {"Toffolis": self.cost.toffolis} if gate_set == "toffoli" else {"CX": self.cost.cx}
        counts = {"qubits": self.cost.qubits, "depth": self.cost.depth, **gates}
        return {**counts, "time": self.seconds, "memory": self.peak_bytes}

    def cells(self, gate_set: str) -> list[object]:
        *counts, _, _ = self.figures(gate_set).values()
        return [*counts, duration_text(self.seconds), megabytes(self.peak_bytes), self.checked]


Pairings = dict[str, tuple[_Entry, _Entry | Stopped] | Stopped]
"""For each peer, its oracle and qfmc's within as many qubits."""


def tables(run: Run) -> Iterator[Table]:
    """Each peer's oracle beside qfmc's, and the headline ratios."""
    if run.peers_python is None:
        run.partial = True
        print("give --peers-python, an interpreter with benchmarks/peers/requirements.txt", file=sys.stderr)
        return
    toffoli, points, names = {}, {}, list(_PEERS)
    in_range, blocked = _within_budgets(run)
    yield in_range
    for case, source in run.cases(_CASES):
        toffoli[case] = _compare(run, case, source, "toffoli", names)
        names = [name for name in names if not isinstance(toffoli[case][name], Stopped)]
        if case in _PLOTTED:
            finished = {
                name: [pair[0].cost] for name, pair in toffoli[case].items() if not isinstance(pair, Stopped)
            }
            points[case] = depth_curve.front(run, case, source), {_IN_BLOCKS: blocked[case], **finished}
    yield _headline(run, toffoli)
    yield _details("peers-toffoli", "toffoli", toffoli)
    # Qualtran's And has no unitary form in CX gates: it is uncomputed by measurement.
    others = [name for name in _PEERS if name != QUALTRAN]
    yield _details(
        "peers-cx", "cx", {case: _compare(run, case, at, "cx", others) for case, at in run.cases(_SMALL)}
    )
    if run.is_whole:
        depth_curve.plot(points, run.docs / "images" / "depth-vs-qubits.svg")


def _within_budgets(run: Run) -> tuple[Table, dict[Case, list[Cost]]]:
    """Depths within each budget, and for the peers that cannot keep to one, the least width at which they run."""
    table, curves = Table("peers-budgets", ("Case", "Compiler", *(f"{n:,} qubits" for n in BUDGETS))), {}
    for case, source in run.cases(budgets.CASES):
        plain = oracle(source, case, optimization=0)
        problem, curves[case] = peer_circuits.problem_of(plain), []
        for budget in BUDGETS:
            built = _call_peer(
                run, "benchmarks.peers.with_qualtran:in_blocks", problem, budget, seconds=_BLOCKS_SECONDS
            )
            if run.check(not isinstance(built, Stopped), f"{_IN_BLOCKS} on {case}: {built!s:.200}", "") == "":
                flips = peer_circuits.as_flips(built, plain.circuit)
                is_right = flips.width <= budget and peer_circuits.check_flips(flips, plain) == "every input"
                run.check(is_right, f"{_IN_BLOCKS} on {case} in {budget} qubits", "")
                curves[case].append(
                    min([flips.cost, *curves[case]], key=lambda cost: cost.depth)
                )  # or a narrower one
        for merge, name in (True, "qfmc"), (False, "qfmc, `--no-merge`"):
            ours = [oracle(source, case, max_qubits=budget, merge=merge) for budget in BUDGETS]
            run.check(all(each.verify() for each in ours), f"{name} on {case}", "")
            table.add(case if merge else "", name, *(each.cost.depth for each in ours))
        table.add("", _IN_BLOCKS, *(cost.depth for cost in curves[case]))
        table.add(
            "", "Qiskit's parts", f"needs {_call_peer(run, 'benchmarks.peers.with_qiskit:width', problem):,}"
        )
        table.add("", "Qiskit or pytket on -O0", f"needs over {3 * problem.vectors.shape[1]:,}")
    return table, curves


def _compare(run: Run, case: Case, source: str, gate_set: str, names: list[str]) -> Pairings:
    plain = oracle(source, case, optimization=0, gate_set=gate_set)
    inputs = {"parts": peer_circuits.problem_of(plain), "optimizer": peer_circuits.gates_of(plain.circuit)}

    @cache
    def ours(budget: int) -> _Entry | Stopped:
        options = {"max_qubits": budget, "gate_set": gate_set}
        timing = isolated(
            "benchmarks.probes.qfmc_oracle:timed_oracle", source, case, options, seconds=run.seconds
        )
        if isinstance(timing, Stopped):
            run.check(timing.at_limit, f"{case} in {budget} qubits: {timing}", "")
            return timing
        cost, verdict, _ = timing.result
        checked = run.check(verdict, f"{case} in {budget} qubits: {verdict}", coverage(verdict))
        return _Entry(cost, timing.seconds, timing.peak_bytes, checked)

    pairings: Pairings = {}
    for name in names:
        timing = _call_peer(
            run, f"benchmarks.peers.{_PEERS[name]}", inputs[_PEERS[name].split(":")[1]], gate_set
        )
        if isinstance(timing, Stopped):
            run.check(timing.at_limit, f"{name} on {case}: {timing}", "")
            pairings[name] = timing
            continue
        flips = peer_circuits.as_flips(timing.result, plain.circuit)
        if gate_set == "toffoli":
            checked = peer_circuits.check_flips(flips, plain)
        else:
            checked = peer_circuits.check_unitary(timing.result, oracle(source, case))
        pairings[name] = _Entry(flips.cost, timing.seconds, timing.peak_bytes, checked), ours(flips.width)
    return pairings


def _call_peer(run: Run, function: str, *arguments: object, seconds: float = 0) -> Any:
    """What the peer's function returns, or `Stopped`."""
    kept = None
    if run.peers_cache:
        kept = _CACHE / hashlib.sha256(pickle.dumps((function, arguments, run.seconds))).hexdigest()
        # A result that is missing, or that names a class which has since moved, is measured again.
        with suppress(FileNotFoundError, ImportError, AttributeError, EOFError, pickle.UnpicklingError):
            return pickle.loads(kept.read_bytes())
    result = isolated(function, *arguments, seconds=seconds or run.seconds, python=run.peers_python)
    if kept is not None and (not isinstance(result, Stopped) or result.at_limit):
        _CACHE.mkdir(exist_ok=True)
        with atomic_write(kept) as stream:
            pickle.dump(result, stream)
    return result


def _headline(run: Run, results: dict[Case, Pairings]) -> Table:
    table = Table("peers-headline", ("Case", "Times shallower", "Times faster to compile"))
    for case, pairings in results.items():
        pair = pairings.get(QUALTRAN)
        if pair is None or isinstance(pair, Stopped) or isinstance(pair[1], Stopped):
            table.add(case, "no result")
            continue
        theirs, ours = pair[0], pair[1]
        depth, time = theirs.cost.depth / ours.cost.depth, theirs.seconds / ours.seconds
        table.add(case, figure(depth), figure(time))
    packages = "qualtran", "cirq-core", "qiskit", "pytket"
    found = isolated(
        "benchmarks.harness.machine:versions", *packages, seconds=run.seconds, python=run.peers_python
    )
    table.note = f"With {found}."
    return table


def _details(name: str, gate_set: str, results: dict[Case, Pairings]) -> Table:
    gates = "Toffolis" if gate_set == "toffoli" else "CX"
    columns = ("Qubits", "Depth", gates, "Time", "Peak memory", "Checked on", "qfmc loses on")
    table = Table(name, ("Case", "Compiler", *columns))
    for case, pairings in results.items():
        for position, (peer, pair) in enumerate(pairings.items()):
            label = "" if position else case
            if isinstance(pair, Stopped):
                table.add(label, peer, "", "", "", pair)
                continue
            theirs, ours = pair
            table.add(label, peer, *theirs.cells(gate_set))
            if isinstance(ours, Stopped):
                table.add("", "↳ qfmc", "", "", "", ours, "", "", "**everything**")
                continue
            limits = theirs.figures(gate_set)
            lost = [f"**{key}**" for key, value in ours.figures(gate_set).items() if value > limits[key]]
            table.add("", "↳ qfmc", *ours.cells(gate_set), ", ".join(lost))
    return table
