"""Decide formulas with the SAT solver CaDiCaL, through the package Pindakaas.

Of the bindings with wheels for every system, this one allows commercial use and leaves signals alone. PySAT's wheel
holds Lingeling, whose licence does not allow it, and its handler of Ctrl-C leaves the signal blocked. CryptoMiniSat's
handler swallows the signal. Here Python keeps its own, so Ctrl-C takes effect when the current call's time is up.
"""

from datetime import timedelta
from typing import Any

from qfmc.extras import require
from qfmc.ir.logic import AND, INPUT, Bit, Logic
from qfmc.proofs.cones import cone
from qfmc.proofs.diagrams import Undecided, Witness


class Solver:
    """One solver for a graph that may grow. It is told of a node when that first matters, and keeps what it learns."""

    def __init__(self, logic: Logic) -> None:
        binding = require("pindakaas.solver", "all")
        self._logic, self._solver, self._status = logic, binding.CaDiCaL(), binding.Status
        self._variables = {0: self._solver.new_var()}
        """The solver's variable for each node that it has been told of. Node 0 is the constant 0."""
        self._inputs: list[int] = []
        self._solver.add_clause([~self._variables[0]])

    def witness(self, goal: Bit, seconds: float) -> Witness | None:
        """An input on which `goal` holds, or None if there is none. Raises `Undecided` after so many `seconds`."""
        for node in cone(self._logic, [goal], self._variables.__contains__):
            if node not in self._variables:
                self._define(node)
        try:
            with self._solver.solve([self._literal(goal)], timedelta(seconds=seconds)) as result:
                if result.status == self._status.SATISFIED:
                    return frozenset(node for node in self._inputs if result.value(self._variables[node]))
                if result.status != self._status.UNSATISFIABLE:
                    raise Undecided
        except RuntimeError as error:
            # Python handles a signal as the search returns. The binding's clean-up then fails, which would hide
            # the KeyboardInterrupt, or whatever else the handler raised.
            if error.__context__ is None:
                raise
            raise error.__context__ from None
        self._solver.add_clause([~self._literal(goal)])
        return None

    def _define(self, node: int) -> None:
        """Give `node` a variable, and the clauses that make it the AND or XOR of its operands (Tseitin's encoding)."""
        kind, left, right, negated = self._logic.nodes[node]
        self._variables[node] = self._solver.new_var()
        if kind == INPUT:
            self._inputs.append(node)
            return
        out, a, b = map(self._literal, (2 * node + negated, left, right))
        if kind == AND:
            clauses = [[~out, a], [~out, b], [out, ~a, ~b]]
        else:
            clauses = [[~out, a, b], [~out, ~a, ~b], [out, ~a, b], [out, a, ~b]]
        for clause in clauses:
            self._solver.add_clause(clause)

    def _literal(self, bit: Bit) -> Any:
        variable = self._variables[bit >> 1]
        return ~variable if bit & 1 else variable
