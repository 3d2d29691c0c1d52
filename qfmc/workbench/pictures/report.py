"""`qfmc.workbench.html_report`: one page about a circuit or about a mining run."""

from qfmc.compiler.driver import compile_program
from qfmc.compiler.result import CompiledProgram
from qfmc.ir import Circuit, lift
from qfmc.ir.forms import Code
from qfmc.passes import Outcome
from qfmc.qfm.compilation.result import Compiled
from qfmc.qfm.mining.result import Itemsets
from qfmc.qfm.mining.rules import Rules
from qfmc.workbench.pictures.circuit_report import circuit_page
from qfmc.workbench.pictures.mining_report import mining_page


def html_report(
    result: Code | Itemsets, shots: int | None = None, *, rules: Rules | None = None, name: str | None = None
) -> str:
    """A page that runs no script and loads nothing. It has no times, so the same input gives the same bytes.

    For a circuit it runs the verifier. Compile with `measure_passes=True` to see the effect of each pass.
    `shots` is what a task on its device is checked and priced for. A program is compiled first, with the default
    options. The page of a mining run shows any `rules` of it too, and has the `name` of the data in its title.
    """
    if isinstance(result, Itemsets):
        return mining_page(result, rules, name)
    if isinstance(result, Circuit):  # the page is about these very gates, so no pass runs
        program = lift(result)
        result = CompiledProgram(program, result, Outcome(program, result, plan=None, steps=()))
    elif not isinstance(result, Compiled | CompiledProgram):
        result = compile_program(result, measure_passes=True)
    return circuit_page(result, shots)
