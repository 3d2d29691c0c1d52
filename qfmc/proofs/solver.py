"""Decide formulas with the SAT solver CaDiCaL, through PySAT."""

from qfmc.ir.logic import AND, INPUT, Bit, Logic
from qfmc.proofs.cones import cone
from qfmc.proofs.diagrams import Undecided, Witness


class Solver:
    """One solver for a graph that may grow. It is told of a node when that first matters, and keeps what it learns."""

    def __init__(self, logic: Logic) -> None:
        from pysat.solvers import Cadical195

        self._logic, self._solver = logic, Cadical195()
        self._variables = {0: 1}
        self._inputs: list[int] = []
        self._solver.add_clause([-1])

    def witness(self, goal: Bit, conflicts: int) -> Witness | None:
        """An input on which `goal` holds, or None if there is none. Raises `Undecided` after so many `conflicts`."""
        import pysolvers

        for node in cone(self._logic, [goal], self._variables.__contains__):
            if node not in self._variables:
                self._define(node)
        self._solver.conf_budget(conflicts)
        try:
            holds = self._solver.solve_limited([self._literal(goal)])
        except pysolvers.error:  # how PySAT passes on Ctrl-C
            raise KeyboardInterrupt from None
        if holds is None:
            raise Undecided
        if not holds:
            self._solver.add_clause([-self._literal(goal)])
            return None
        ones = set(self._solver.get_model())
        return frozenset(node for node in self._inputs if self._variables[node] in ones)

    def _define(self, node: int) -> None:
        kind, left, right, negated = self._logic.nodes[node]
        self._variables[node] = len(self._variables) + 1
        out, a, b = map(self._literal, (2 * node + negated, left, right))
        if kind == INPUT:
            self._inputs.append(node)
        elif kind == AND:
            self._solver.append_formula([[-out, a], [-out, b], [out, -a, -b]])
        else:
            self._solver.append_formula([[-out, a, b], [-out, -a, -b], [out, -a, b], [out, a, -b]])

    def _literal(self, bit: Bit) -> int:
        return -self._variables[bit >> 1] if bit & 1 else self._variables[bit >> 1]
