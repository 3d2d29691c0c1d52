"""`qfmc.workbench.html_report`: one page about a circuit or about a mining run."""

from qfmc.backends.compiled_program import CompiledProgram, compile_program
from qfmc.errors import InputError
from qfmc.ir import Program
from qfmc.qfm.compilation.result import Compiled
from qfmc.qfm.mining.result import Itemsets
from qfmc.workbench.pictures.circuit_report import circuit_page
from qfmc.workbench.pictures.mining_report import mining_page


def html_report(result: Compiled | CompiledProgram | Program | Itemsets, shots: int | None = None) -> str:
    """A page that runs no script and loads nothing. It has no times, so the same input gives the same bytes.

    For a circuit it runs the verifier. Compile with `measure_passes=True` to see the effect of each pass.
    `shots` is what a task on its device is checked and priced for.
    """
    if isinstance(result, Program):
        result = compile_program(result, measure_passes=True)
    if isinstance(result, Compiled | CompiledProgram):
        return circuit_page(result, shots)
    if isinstance(result, Itemsets):
        return mining_page(result)
    raise InputError(
        f"cannot report on a {type(result).__name__}; give the result of qfmc.compile or of qfmc.mine, or a program"
    )
