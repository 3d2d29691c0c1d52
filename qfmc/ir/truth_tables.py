"""Functions of a few bits, each as one integer: bit x of a *truth table* is the function's value on input x."""

from collections.abc import Callable
from functools import cache


def tabulated(function: Callable[[int], int], variables: int) -> int:
    """The truth table of `function`, which takes its `variables` as the bits of one number."""
    return sum((function(given) & 1) << given for given in range(1 << variables))


@cache
def monomials(table: int, variables: int) -> tuple[tuple[int, ...], ...]:
    """The function as an XOR of ANDs, each given by its variables. The empty AND is the constant 1.

    This is the algebraic normal form. An AND's coefficient is the XOR of the function's values on all subsets of it.
    """
    coefficients = [table >> given & 1 for given in range(1 << variables)]
    for variable in range(variables):
        for given in range(1 << variables):
            if given >> variable & 1:
                coefficients[given] ^= coefficients[given ^ 1 << variable]
    return tuple(
        tuple(variable for variable in range(variables) if given >> variable & 1)
        for given, is_present in enumerate(coefficients)
        if is_present
    )


def depends_on(table: int, variables: int, variable: int) -> bool:
    """Whether one of the `variables` has a say in the function."""
    return any(variable in monomial for monomial in monomials(table, variables))
