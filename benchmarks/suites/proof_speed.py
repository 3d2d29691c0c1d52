"""The time to prove circuits that have far too many inputs to run, and to catch wrong ones."""

from collections.abc import Callable, Iterator
from functools import partial

from benchmarks.harness.run import Run
from benchmarks.harness.tables import Table
from benchmarks.harness.timing import timed
from qfmc.backends.resources import duration_text
from qfmc.ir import Builder, Program, parse
from qfmc.passes import optimize, verify

_THRESHOLD = 0x9E3779B97F4A
"""48 bits of the golden ratio, which have no pattern that would make the comparison easy."""
_SPARE = 12
"""The work qubits of the narrow rows: a counter and a few more."""


def _comparator(threshold: int = _THRESHOLD) -> Program:
    b = Builder()
    b.compare(b.input("a", 48), threshold, into=b.output("flag"))
    return b.build()


def _popcount(width: int) -> Program:
    b = Builder()
    bits, flag = b.input("bits", width), b.output("flag")
    with b.within():
        count = b.popcount(bits)
    with b.apply():
        b.compare(count, width // 2 + 5, into=flag)
    return b.build()


def _adder() -> Program:
    b = Builder()
    b.add_to(b.input("total", 64), b.input("a", 64))
    return b.build()


def _signs(stray: bool) -> Program:
    b = Builder()
    bits = b.input("a", 56)
    b.flag(bits)
    if stray:
        b.flag([~bits[:20], bits[20:]])
    return b.build()


def _measuring(name: str) -> Program:
    return parse(f"qfmc 1\ninput a[1]\ninput b[1]\nmeasure {name}")


_RIGHT: dict[str, Callable[[], Program]] = {
    "48-bit comparator": _comparator,
    "Popcount of 64 bits with a threshold": partial(_popcount, 64),
    "64-bit adder": _adder,
    "Popcount of 256 bits with a threshold": partial(_popcount, 256),
}
_WRONG: dict[str, Callable[[], tuple[Program, Program]]] = {
    "48-bit comparator, threshold off by one": lambda: (_comparator(), _comparator(_THRESHOLD + 1)),
    "56 bits, one wrong sign": lambda: (_signs(False), _signs(True)),
    "`measure b` for `measure a`": lambda: (_measuring("a"), _measuring("b")),
}


def tables(run: Run) -> Iterator[Table]:
    """The whole of `verify`, samples included, on what `optimize` gives."""
    right = Table("proofs", ("Program", "Circuit", "Input bits", "Qubits", "Gates", "Verdict", "Time"))
    for name, build in _RIGHT.items():
        program = build()
        ports = sum(port.width for port in program.registers)
        ways = {
            "shallowest": {},
            f"{_SPARE} work qubits": {"max_qubits": ports + _SPARE},
            "Clifford+T": {"gate_set": "clifford+t"},
        }
        for way, options in ways.items() if run.wants(name) else ():
            circuit = optimize(program, **options)
            done = timed(partial(verify, program, circuit))
            verdict = run.check(done.result.proved, f"{name}, {way}", "proved")
            right.add(
                name, way, ports, circuit.width, circuit.cost.gates, verdict, duration_text(done.seconds)
            )
    wrong = Table("proofs-wrong", ("Mistake", "Caught as", "Time"))
    for name, pair in _WRONG.items():
        if run.wants(name):
            program, other = pair()
            done = timed(partial(verify, program, optimize(other)))
            failure = done.result.failure
            wrong.add(
                name, run.check(failure, name, failure.kind if failure else ""), duration_text(done.seconds)
            )
    yield from (right, wrong)
