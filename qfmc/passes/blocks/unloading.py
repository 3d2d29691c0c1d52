"""Give the uncomputation of a table lookup a construction of its own."""

from dataclasses import dataclass, replace

from qfmc.ir import Allocate, Load, Program, Release, Repeat, Within
from qfmc.ir.statements import Body, Statement, touched
from qfmc.passes.base import BlockPass
from qfmc.synthesis.lookup.polynomial import LEAST_ROWS


@dataclass(frozen=True)
class SplitLoads(BlockPass):
    """Spell out the second half of a load in a `within`, so that its row can be measured away for 2 sqrt(R) Toffolis.

    That holds however wide the row is, and however it was loaded. It takes tables of `least` rows or more. The load
    then may leave no garbage, so the result is also judged without this pass.
    """

    name = "split_loads"
    is_trade = True
    least: int = LEAST_ROWS

    def run(self, program: Program) -> Program:
        body = self._split(program.body)
        return program if body == program.body else replace(program, body=body)

    def _split(self, body: Body) -> Body:
        """`body` with its mirrors split. What lies in a first half stays, since a measurement has no inverse."""
        result: list[Statement] = []
        for statement in body:
            if isinstance(statement, Repeat):
                result.append(Repeat(statement.times, self._split(statement.body)))
            elif isinstance(statement, Within):
                result += self._around(statement.compute, self._split(statement.apply), statement.is_mirror)
            else:
                result.append(statement)
        return tuple(result)

    def _around(self, compute: Body, apply: Body, is_mirror: bool) -> Body:
        """`compute` around `apply`, cut at the first load that fills a new work register."""
        for position, load in enumerate(compute if is_mirror else ()):
            if not isinstance(load, Load) or load.table.rows < self.least:
                continue
            row, before, after = load.targets[0].register, compute[:position], compute[position + 1 :]
            if Allocate(row) not in before or row.name in touched(before) or Release(row) in after:
                continue
            before = tuple(each for each in before if each != Allocate(row))
            inner = self._around(after, apply, is_mirror) if after else apply
            spelled = (Allocate(row), load, *inner, replace(load, clears=True), Release(row))
            return (Within(before, spelled),) if before else spelled
        return (Within(compute, apply),)
