"""Gates for a function of a few qubits that is given by its truth table."""

from collections.abc import Sequence
from functools import cache

from qfmc.ir.truth_tables import monomials, tabulated
from qfmc.synthesis.logic.many_controls import multi_x
from qfmc.synthesis.tape import Tape, row


@cache
def _cheapest(table: int, variables: int) -> tuple[list[int], tuple[tuple[int, ...], ...]]:
    """The variables to negate, and the ANDs whose XOR the function then is, with the fewest Toffolis and then gates."""

    def negating(mask: int) -> tuple[list[int], tuple[tuple[int, ...], ...]]:
        negated = [variable for variable in range(variables) if mask >> variable & 1]
        return negated, monomials(tabulated(lambda given: table >> (given ^ mask), variables), variables)

    def cost(spelling: tuple[list[int], tuple[tuple[int, ...], ...]]) -> tuple[int, int]:
        negated, terms = spelling
        return sum(max(0, 2 * len(term) - 3) for term in terms), len(terms) + 2 * len(negated)

    return min(map(negating, range(1 << variables)), key=cost)


def xor_function(tape: Tape, table: int, qubits: Sequence[int], target: int) -> None:
    """XOR a function of `qubits` into `target`, which may be one of them if the function does not depend on it."""
    negated, terms = _cheapest(table, len(qubits))
    negations = [row(qubits[variable]) for variable in negated]
    tape.write(negations)
    for term in terms:
        tape.write(multi_x(tape, [qubits[variable] for variable in term], target, 1))
    tape.write(negations)


def holding(tape: Tape, table: int, qubits: Sequence[int], shared: int = 0) -> int:
    """A qubit that is left with a function of `qubits`: one of them if the function is an XOR, and else a new one.

    The first `shared` of them are only read.
    """
    terms = monomials(table, len(qubits))
    if max(map(len, terms), default=0) != 1 or terms[-1][0] < shared:
        result = tape.qubit()
        xor_function(tape, table, qubits, result)
        return result
    *others, (own,) = terms
    tape.write(row(*(qubits[variable] for variable in term), qubits[own]) for term in others)
    return qubits[own]
