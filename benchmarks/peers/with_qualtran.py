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
from qualtran import Bloq, QUInt
from qualtran.bloqs.arithmetic import Add, HammingWeightCompute, LessThanConstant
from qualtran.bloqs.basic_gates import CNOT, XGate
from qualtran.bloqs.data_loading.qroam_clean import QROAMClean
from qualtran.bloqs.data_loading.qrom import QROM
from qualtran.bloqs.mcmt import And, MultiAnd
from qualtran.resource_counting import QECGatesCost, QubitCount, get_cost_value

from benchmarks.harness.timing import Timed, timed
from benchmarks.peers.exchange import CLASSICAL, Gate, Oracle, Part, PartCost, Problem, cost_of

_WORD = 63
"""QROM holds its data in int64. Wide words take the fewest operations to decompose."""

Flips = list[tuple[int, ...]]
"""X gates, each as its controls and then its target."""


def parts(problem: Problem, gate_set: str) -> Timed[Oracle]:
    """`gate_set` must be toffoli: And and its adjoint count as one CCX each."""
    assert gate_set == "toffoli"
    run: Timed[Any] = timed(lambda: _build(problem))
    return replace(run, result=_oracle(problem, run.result))


def in_blocks(problem: Problem, budget: int) -> Oracle:
    """The same parts within `budget` qubits: as many transactions at a time as fit, added to a counter by `Add`.

    A block is loaded as its difference from the last, so no load is undone before the end.
    """
    rows, columns = problem.vectors.shape
    row_width, width = (rows - 1).bit_length(), columns.bit_length()
    # Beside a block: the index, the flag, two addresses, the counter, the block's sum, and scratch for each side.
    spare = max(problem.index_width, width + 1, 2 * row_width)
    room = budget - problem.index_width - 1 - 2 * row_width - width - spare
    size = max(n for n in range(1, room) if 4 * n - n.bit_count() + n.bit_length() <= room)
    fresh = count()

    def take(qubits: int) -> list[int]:
        return list(islice(fresh, qubits))

    index, flag, addresses = take(problem.index_width), take(1), (take(row_width), take(row_width))
    popcount = HammingWeightCompute(size)
    vectors, both, junk = (take(size), take(size)), take(size), take(popcount.junk_bitsize)
    weight, counter, scratch = take(popcount.out_bitsize), take(width), take(spare)
    decode = QROM.build_from_data(*problem.pairs.T, target_bitsizes=(row_width, row_width))
    compute = _placed(_decomposed(decode), index[::-1], *addresses, scratch)
    summing = [*zip(*vectors, both, strict=True), *_placed(_decomposed(popcount), both, junk, weight)]
    adding = _placed(_decomposed(Add(QUInt(len(weight)), QUInt(width))), weight, counter, scratch)
    blocks = np.pad(problem.vectors, ((0, 0), (size, -columns % size))).reshape(rows, -1, size)
    for turn in range(1, blocks.shape[1]):
        words = np.array_split(blocks[:, turn] ^ blocks[:, turn - 1], -(-size // _WORD), axis=1)
        packed = [word @ (1 << np.arange(word.shape[1] - 1, -1, -1)) for word in words]
        load = _decomposed(
            QROM.build_from_data(*packed, target_bitsizes=tuple(word.shape[1] for word in words))
        )
        for side, (address, vector) in enumerate(zip(addresses, vectors, strict=True)):
            compute += _placed(load, address, vector, scratch[side * row_width :])
        compute += [*summing, *adding, *summing[::-1]]
    below = _placed(_decomposed(LessThanConstant(width, problem.threshold)), counter, flag, scratch)
    return _oracle(problem, [*compute, *below, tuple(flag), *reversed(compute)])


def part(wanted: Part) -> PartCost:
    """The library's construction. A load is `QROAMClean` and its adjoint at their best block sizes, as Qualtran
    counts them, with four T gates as a Toffoli; the others are decomposed."""
    bits = list(range(wanted.bits))
    if wanted.kind == "flag":
        ands = _decomposed(MultiAnd((1,) * (wanted.bits - 1)))
        last = 2 * wanted.bits - 4  # it holds the AND of all controls but one
        return cost_of([*ands, (last, last + 1, last + 2), *reversed(ands)])
    if wanted.kind == "load":
        costs = []
        for log_size in range(1, 5):
            load = QROAMClean.build_from_data(wanted.table, target_bitsizes=(8,), log_block_sizes=(log_size,))
            counts = (
                get_cost_value(bloq, QECGatesCost()).total_t_and_ccz_count()
                for bloq in (load, load.adjoint())
            )
            costs.append(
                PartCost(
                    get_cost_value(load, QubitCount()) + 8,
                    "",
                    sum(each["n_ccz"] + each["n_t"] // 4 for each in counts),
                )
            )
        return min((cost for cost in costs if cost.qubits <= wanted.budget), key=lambda cost: cost.toffolis)
    popcount = HammingWeightCompute(wanted.bits)
    compute, end = _decomposed(popcount), popcount.signature.n_qubits()
    total = list(range(end - popcount.out_bitsize, end))
    use: Flips = [(qubit, qubit + len(total)) for qubit in total]
    if wanted.kind == "majority":
        below = _decomposed(LessThanConstant(len(total), len(bits) // 2 + 1))
        use = [*_placed(below, total, range(end, end + 2 * len(total))), (end,)]
    cost = cost_of([*compute, *use, *reversed(compute)])
    return cost._replace(toffolis=cost_of([*compute, *use]).toffolis) if wanted.is_measured else cost


def _oracle(problem: Problem, flips: Flips) -> Oracle:
    touched = {*range(problem.index_width + 1), *(qubit for flip in flips for qubit in flip)}
    numbers = {qubit: number for number, qubit in enumerate(sorted(touched))}  # idle qubits are not charged
    gates: list[Gate] = [
        (CLASSICAL[len(flip) - 1], tuple(map(numbers.__getitem__, flip)), ()) for flip in flips
    ]
    return Oracle(len(numbers), gates)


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
