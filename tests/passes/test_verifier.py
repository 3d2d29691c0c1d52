from dataclasses import dataclass, replace

import numpy as np
import pytest

import qfmc
from qfmc.ir import Builder, Compare, Gates, Mirror, Op, parse
from qfmc.passes import LOWERINGS, BlockPass, GatePass, Pipeline, at_least, optimize, verify
from qfmc.qfm.circuits import programs


def behaviour(circuit):
    """Each input's output, sign and unclean releases, by a simulator that shares nothing with qfmc's."""
    gates, results = list(circuit.gates(claims=True)), []
    for state in range(1 << circuit.first_work_qubit):
        sign, unclean = 1, False
        for op, (*controls, target), _ in gates:
            if op == Op.CLEAN:
                unclean |= bool(state >> target & 1)
            elif op == Op.Z:
                sign *= -1 if state >> target & 1 else 1
            elif all(state >> control & 1 for control in controls):
                state ^= 1 << target
        results.append((state, sign, unclean))
    return results


def mutants(circuit):
    gates = circuit.gates(claims=True)
    for position in np.flatnonzero(gates.ops != Op.CLEAN):
        yield (gates[np.arange(len(gates)) != position],)
        qubits = gates.qubits.copy()
        if gates.ops[position] in (Op.CX, Op.CCX):
            qubits[position, [0, 2]] = qubits[position, [2, 0]]
            yield (replace(gates, qubits=qubits),)
            qubits = gates.qubits.copy()
            qubits[position, 0] = min(set(range(circuit.width)) - set(qubits[position]))
            yield (replace(gates, qubits=qubits),)
    mirror = circuit.body[0]
    yield (mirror.compute, *mirror.use, *circuit.body[1:])
    for position in range(len(mirror.compute)):
        yield (
            Mirror(mirror.compute[np.arange(len(mirror.compute)) != position], mirror.use),
            *circuit.body[1:],
        )


@pytest.mark.parametrize(("phase", "budget"), [(False, None), (True, None), (False, 12)])
def test_a_mutant_is_caught_exactly_when_it_changes_behaviour(phase, budget):
    level = qfmc.compile("example:paper").level
    program = programs.oracle(programs.frequent(level), 3, phase)
    circuit = optimize(program, max_qubits=budget)
    right, kinds = behaviour(circuit), set()
    for body in mutants(circuit):
        mutant = replace(circuit, body=body)
        verdict = verify(program, mutant)
        assert bool(verdict) == (behaviour(mutant) == right)
        kinds.add(verdict.failure and verdict.failure.kind)
    assert {"dirty", "phase" if phase else "function"} <= kinds


def test_a_qubit_must_be_clean_when_released_not_only_at_the_end():
    program = parse("qfmc 1\ninput a[1]\nz -> a")
    copy = Gates.of(Op.CX, 0, 1)
    body = (copy, Gates.of(Op.CLEAN, 1), Gates.of(Op.Z, 1), copy)
    failure = verify(program, replace(optimize(program), width=2, body=body)).failure
    assert (failure.kind, failure.input, failure.qubit) == ("dirty", {"a": 1}, "work qubit 1")


def test_a_users_forgotten_uncompute_names_input_qubit_and_block():
    program = parse("qfmc 1\ninput a[3]\nwork n[2]\npopcount a -> n\nflag n[1]\nrelease n")
    verdict = verify(program, optimize(program))
    assert "on input a=1, n[0] is not |0> when it is released (at fault: block `popcount a -> n`)" in str(
        verdict
    )


def test_it_says_whether_it_was_exhaustive():
    b = Builder()
    b.popcount(b.input("bits", 200), into=b.output("count", 8))
    wide = verify(b.build(), optimize(b.build()), samples=100, proof_seconds=0)
    assert "sampled: 100 of 2^208 inputs" in str(wide)
    assert wide and not wide.proved and "verified" not in str(wide)
    assert "exhaustive: all 16 inputs" in str(qfmc.compile("example:paper", circuit="oracle").verify())


def test_samples_reach_the_ends_of_a_count():
    text = "qfmc 1\ninput a[100]\noutput f[1]\npopcount a -> f threshold={}"
    assert not verify(parse(text.format(95)), parse(text.format(96)))


@dataclass(frozen=True)
class RaiseThreshold(BlockPass):
    name = "raise_threshold"

    def run(self, program):
        return program.rewrite(
            lambda b: replace(b, threshold=b.threshold + 1) if isinstance(b, Compare) else b
        )


@dataclass(frozen=True)
class DropFirstGate(GatePass):
    name = "drop_first_gate"

    def run(self, circuit):
        return replace(circuit, body=(circuit.gates(claims=True)[1:],))


@pytest.mark.parametrize("faulty", [RaiseThreshold(), DropFirstGate()])
def test_verify_each_names_the_pass(faulty):
    with pytest.raises(qfmc.VerificationError, match=f"on input index=.*pass {faulty.name}"):
        qfmc.compile("example:paper", circuit="oracle", passes=Pipeline((faulty,)), verify_each=True)


def test_verify_each_names_the_block_whose_lowering_is_wrong():
    LOWERINGS.register(
        "popcount.wrong", lambda tape, bits, weights, threshold: at_least(tape, bits[:2], threshold)
    )
    try:
        with pytest.raises(qfmc.VerificationError, match="block `popcount both -> support`, pass lower"):
            qfmc.compile("example:paper", optimization=0, lowering={"popcount": "wrong"}, verify_each=True)
    finally:
        LOWERINGS.unregister("popcount.wrong")
