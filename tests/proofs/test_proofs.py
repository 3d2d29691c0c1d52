"""Past the exhaustive limit, right circuits are proved and wrong ones are caught."""

from dataclasses import dataclass, replace
from math import pi

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import qfmc
from qfmc.ir import Block, Builder, Compare, Flag, Gate, Gates, Op, parse
from qfmc.passes import optimize, verify
from qfmc.proofs.prover import prove
from qfmc.synthesis.program import lower
from qfmc.verification.trials import Trial, failure_on
from tests.passes.test_properties import plans
from tests.strategies import programs

THRESHOLD = 0x9E3779B97F4A


def comparator(threshold=THRESHOLD):
    b = Builder()
    b.compare(b.input("a", 48), threshold, into=b.output("f"))
    return b.build()


def popcount(weights=None, threshold=37):
    b = Builder()
    bits, flag = b.input("a", len(weights) if weights else 64), b.output("f")
    with b.within():
        enough = b.compare(b.popcount(bits, weights), threshold)
    with b.apply():
        b.flag(enough, flag)
    return b.build()


def adder():
    b = Builder()
    b.add_to(b.input("total", 64), b.input("a", 64))
    return b.build()


def sign(width=56):
    b = Builder()
    b.flag(b.input("a", width))
    return b.build()


@pytest.mark.parametrize("build", [comparator, popcount, adder, sign])
@pytest.mark.parametrize(
    ("spare", "options"),
    [
        (None, {}),
        (12, {}),
        (None, {"gate_set": "clifford+t", "objective": "toffoli", "uncompute": "measure"}),
    ],
)
def test_what_optimize_gives_is_proved(build, spare, options):
    program = build()
    budget = spare and spare + sum(port.width for port in program.registers)
    verdict = verify(program, optimize(program, max_qubits=budget, **options), samples=4)
    assert verdict.proved and not verdict.exhaustive, verdict
    assert f"(proved: all 2^{verdict.input_bits} inputs)" in str(verdict.require(proof=True))


def test_a_spelled_and_is_a_toffoli_only_on_a_target_that_is_zero():
    circuit = optimize(adder(), gate_set="clifford+t")
    assert verify(adder(), circuit).proved
    spelled = optimize(
        parse("qfmc 1\ninput a[3]\nclean -> a[2]\nccx a[0], a[1] -> a[2]"), passes="lower", gate_set="cx"
    )
    unclaimed = replace(spelled, body=(spelled.gates(),))
    assert prove(parse("qfmc 1\ninput a[3]\nccx a[0], a[1] -> a[2]"), unclaimed, 20).suspect["a"] >= 4


def test_a_weighted_count_is_proved():
    program = popcount([(37 * i * i + 11) % 200 + 1 for i in range(30)], 1400)
    assert verify(program, optimize(program)).proved


def test_a_product_that_is_then_counted_is_proved_block_by_block():
    b = Builder()
    x, y, product = b.input("x", 12), b.input("y", 12), b.output("product", 24)
    for place in range(12):
        with b.controlled(x[place]):
            b.add_to(product[place:], y)
    b.popcount(product, into=b.output("ones", 5))
    assert verify(b.build(), optimize(b.build(), optimization=0), samples=4).proved


@pytest.mark.parametrize("samples", [1, 4096])
def test_a_threshold_that_is_off_by_one(samples):
    failure = verify(comparator(), optimize(comparator(THRESHOLD + 1)), samples=samples).failure
    assert (failure.kind, failure.input["a"], failure.qubit) == ("function", THRESHOLD, "qubit 48 (f[0])")
    assert failure.block == "compare a -> f"


def test_samples_alone_try_the_edges():
    assert not verify(comparator(), optimize(comparator(THRESHOLD + 1)), proof_seconds=0)


def test_a_wrong_phase_on_one_input():
    b = Builder()
    a = b.input("a", 56)
    b.flag(a)
    b.flag([~a[:20], a[20:]])
    failure = verify(sign(), optimize(b.build())).failure
    assert (failure.kind, failure.input) == ("phase", {"a": (1 << 56) - (1 << 20)})


@pytest.mark.parametrize("other", ["measure b", "measure a[1]\nmeasure a[0]", "measure a[0]", ""])
def test_what_is_measured_and_its_order_are_compared(other):
    text = "qfmc 1\ninput a[2]\ninput b[2]\n"
    program = parse(text + "measure a")
    assert verify(program, parse(text + "measure a[0]\nmeasure a[1]")).proved
    for candidate in parse(text + other), optimize(parse(text + other)):
        assert verify(program, candidate).failure.kind == "measurement"


def mutants(circuit, random, count):
    """Each with a gate dropped, turned round, moved to another control, or swapped with the next."""
    gates = circuit.gates(claims=True)
    for turn, row in enumerate(random.choice(np.flatnonzero(gates.ops[:-1] != Op.CLEAN), count)):
        order, qubits = np.arange(len(gates)), gates.qubits.copy()
        if turn % 4 == 0 or qubits[row, 0] < 0:
            order = order[order != row]
        elif turn % 4 == 1:
            qubits[row, [0, 2]] = qubits[row, [2, 0]]
        elif turn % 4 == 2:
            qubits[row, 0] = random.choice(np.setdiff1d(np.arange(circuit.width), qubits[row]))
        else:
            order[[row, row + 1]] = row + 1, row
        yield replace(circuit, body=(replace(gates, qubits=qubits)[order],))


def is_wrong_on(program, circuit, given):
    """By a simulator that shares nothing with the prover."""
    state = sum(value << circuit.registers[name][0] for name, value in given.items())
    for op, (*controls, target), _ in circuit.gates(claims=True):
        if op == Op.CLEAN and state >> target & 1:
            return True
        state ^= (op != Op.CLEAN and all(state >> control & 1 for control in controls)) << target
    wanted = qfmc.sim.evaluate(program, **given)
    return state != sum(value << circuit.registers[name][0] for name, value in wanted.items())


@pytest.mark.parametrize("build", [comparator, popcount, adder])
def test_each_mutant_is_proved_or_comes_with_an_input_that_shows_it(build):
    program, caught = build(), 0
    for mutant in mutants(optimize(program), np.random.default_rng(7), 12):
        verdict = verify(program, mutant)
        assert verdict.proved or is_wrong_on(program, mutant, verdict.failure.input)
        caught += not verdict
    assert caught >= 7


@settings(max_examples=max(12, settings().max_examples // 4))
@given(program=programs(), plan=plans, seed=st.integers(0, 99))
def test_the_prover_agrees_with_running_every_input(program, plan, seed):
    circuit = lower(program, plan)
    assume(3 < circuit.cost.gates < 600 and circuit.width > 3)
    for candidate in circuit, *mutants(circuit, np.random.default_rng(seed), 2):
        truth, attempt = verify(program, candidate), prove(program, candidate, 20)
        assume(truth.exhaustive)
        assert truth or attempt.obstacle is not None
        if not candidate.uses(Op.H):
            assert bool(truth) == (attempt.obstacle is None)
            assert truth or failure_on(Trial(program, candidate), attempt.suspect)


@given(
    st.lists(
        st.tuples(st.sampled_from([Op.H, Op.H, Op.T, Op.S, Op.X, Op.CX, Op.CCX]), st.permutations(range(3)))
    )
)
def test_sums_over_paths_never_prove_what_is_false(drawn):
    a = Builder().input("a", 3)
    gates = [
        Gate(tuple(a[q] for q in qubits[1:][: op * (op <= Op.CCX)]), (a[qubits[0]],), op)
        for op, qubits in drawn
    ]
    program = qfmc.ir.Program((a.register,), tuple(gates))
    for candidate in optimize(program, gate_set="clifford+t"), replace(program, body=tuple(gates[1:])):
        assert verify(program, candidate) or prove(program, candidate, 20).obstacle is not None
    assert verify(program, optimize(program, gate_set="clifford+t")).require().exhaustive


def test_any_angle_is_compared():
    text = "qfmc 1\ninput a[30]\nwithin {{\nwork w[1]\nflag a -> w\n}} apply {{\np -> w angle={}\n}}"
    program = parse(text.format(0.3))
    assert prove(program, optimize(parse(text.format(0.3 + 2 * pi))), 20).obstacle is None
    assert prove(program, optimize(parse(text.format(0.3001))), 20).suspect == {"a": (1 << 30) - 1}


@dataclass(frozen=True)
class BySteps(Block):
    keyword = "by_steps"

    def steps(self):
        return (Flag(self.sources, self.targets),)


@dataclass(frozen=True)
class Above(Compare):
    """It inherits a formula that is no longer its meaning."""

    def act(self, values):
        values.xor(self.targets[0], values.numbers(self.sources[0]) > self.threshold)

    def edges(self):
        return ()


def test_a_block_without_a_formula_is_proved_by_its_steps_or_only_sampled():
    (block,) = comparator().body
    stepped = replace(comparator(), body=(BySteps(block.sources, block.targets),))
    assert verify(stepped, optimize(stepped)).proved
    changed = replace(comparator(), body=(Above(block.sources, block.targets, THRESHOLD),))
    verdict = verify(changed, optimize(comparator()))
    assert not verdict.proved and "has no formula" in verdict.obstacle
    with pytest.raises(qfmc.VerificationError, match="a proof is required"):
        verdict.require(proof=True)


def test_a_proof_that_is_too_hard_reports_progress_and_stops():
    def product(first, second):
        b = Builder()
        ports, total = {name: b.input(name, 16) for name in "xy"}, b.output("product", 32)
        for place in range(16):
            with b.controlled(ports[first][place]):
                b.add_to(total[place:], ports[second])
        return b.build()

    lines = []
    verdict = verify(product("x", "y"), product("y", "x"), samples=4, proof_seconds=1, progress=lines.append)
    assert verdict and verdict.obstacle == "the time limit of 1 s passed"
    assert all(line.startswith("proof: ") and line.endswith("of 1 s") for line in lines) and lines


def test_a_qubit_that_is_left_dirty_on_one_input():
    circuit = optimize(sign(40))
    compute = circuit.body[0].compute
    root = int(compute.qubits[-1, 2])
    leaked = replace(
        circuit,
        width=circuit.width + 1,
        body=(compute, Gates.of(Op.CX, root, circuit.width), compute.inverse(), *circuit.body),
    )
    assert failure_on(Trial(sign(40), leaked), prove(sign(40), leaked, 20).suspect).kind == "dirty"
