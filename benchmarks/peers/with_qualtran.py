"""The oracle from Qualtran's QROM, And, HammingWeightCompute and LessThanConstant.

Each part is decomposed once, through Cirq, which is many times faster than `CompositeBloq.flatten`. Its gates
are then reused for the second parent and for the uncomputation.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count, islice
from typing import Any

import cirq
import numpy as np
from qualtran import Bloq
from qualtran.bloqs.arithmetic import HammingWeightCompute, LessThanConstant
from qualtran.bloqs.basic_gates import CNOT, XGate
from qualtran.bloqs.data_loading.qrom import QROM
from qualtran.bloqs.mcmt import And

from benchmarks.harness.timing import Timed, timed
from benchmarks.peers.exchange import CLASSICAL, Gate, Oracle, Problem

_WORD = 63
"""QROM holds its data in int64. Wide words take the fewest operations to decompose."""

Flips = list[tuple[int, ...]]
"""X gates, each as its controls and then its target."""


def parts(problem: Problem, gate_set: str) -> Timed[Oracle]:
    """`gate_set` must be toffoli: And and its adjoint count as one CCX each."""
    assert gate_set == "toffoli"
    run: Timed[Any] = timed(lambda: _build(problem))
    touched = {*range(problem.index_width + 1), *(qubit for flip in run.result for qubit in flip)}
    numbers = {qubit: number for number, qubit in enumerate(sorted(touched))}  # idle qubits are not charged
    gates: list[Gate] = [
        (CLASSICAL[len(flip) - 1], tuple(map(numbers.__getitem__, flip)), ()) for flip in run.result
    ]
    return replace(run, result=Oracle(len(numbers), gates))


def _build(problem: Problem) -> Flips:
    fresh = count()

    def take(size: int) -> list[int]:
        return list(islice(fresh, size))

    rows, columns = problem.vectors.shape
    index, flag = take(problem.index_width), take(1)
    row_width, words = (rows - 1).bit_length(), -(-columns // _WORD)
    addresses, vectors = (take(row_width), take(row_width)), (take(words * _WORD), take(words * _WORD))
    popcount = HammingWeightCompute(columns)
    both, junk, support = take(columns), take(popcount.junk_bitsize), take(popcount.out_bitsize)
    scratch = [take(max(len(index), row_width, len(support) + 1)) for _ in addresses]

    # A QROM of vectors addressed by the index would repeat each vector for every pair that it is in.
    decode = QROM.build_from_data(*problem.pairs.T, target_bitsizes=(row_width, row_width))
    compute = _placed(_decomposed(decode), index[::-1], *addresses, scratch[0])
    padded = np.pad(problem.vectors, ((0, 0), (0, words * _WORD - columns))).reshape(rows, words, _WORD)
    packed = padded @ (1 << np.arange(_WORD - 1, -1, -1))
    load = _decomposed(QROM.build_from_data(packed, target_bitsizes=(_WORD,), target_shapes=((words,),)))
    for address, vector, work in zip(addresses, vectors, scratch, strict=True):
        compute += _placed(load, address, vector, work)
    compute += zip(vectors[0][:columns], vectors[1][:columns], both, strict=True)
    compute += _placed(_decomposed(popcount), both, junk, support)
    below = _placed(_decomposed(LessThanConstant(len(support), problem.threshold)), support, flag, scratch[0])
    return [*compute, *below, tuple(flag), *reversed(compute)]


def _decomposed(bloq: Bloq) -> Flips:
    """The gates of `bloq`, on its registers in order and then on the qubits that it allocates."""
    numbers: dict[cirq.Qid, int] = {
        qubit: qubit.x for qubit in cirq.LineQubit.range(bloq.signature.n_qubits())
    }
    context = cirq.DecompositionContext(cirq.GreedyQubitManager("work", maximize_reuse=True))
    flips: Flips = []
    for operation in cirq.decompose(bloq.on(*numbers), keep=_is_flip, context=context):
        qubits = tuple(numbers.setdefault(qubit, len(numbers)) for qubit in operation.qubits)
        gate = operation.gate
        values = (gate.cv1, gate.cv2) if isinstance(gate, And) else ()
        negated = [(qubits[position],) for position, value in enumerate(values) if not value]
        flips += [*negated, qubits, *negated]
    return flips


def _is_flip(operation: cirq.Operation) -> bool:
    gate = getattr(operation.gate, "bloq", operation.gate)
    return gate is cirq.CNOT or isinstance(gate, And | CNOT | XGate) or gate in (cirq.X, cirq.CNOT)


def _placed(flips: Flips, *registers: Sequence[int]) -> Flips:
    place = [qubit for register in registers for qubit in register].__getitem__
    return [tuple(map(place, flip)) for flip in flips]
