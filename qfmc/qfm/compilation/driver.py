"""Compile one circuit of QFM: write its program, hand it to the compiler, and keep what its indices mean."""

from dataclasses import replace
from functools import partial
from warnings import warn

import numpy as np

from qfmc.compiler import driver
from qfmc.compiler.result import CompiledProgram
from qfmc.data import Database
from qfmc.errors import BudgetError, LimitError, QfmcWarning
from qfmc.ir import Circuit, Load, Tally
from qfmc.ir.circuit import stored_runs
from qfmc.ir.gates import NONE
from qfmc.qfm.arguments import whole
from qfmc.qfm.compilation.capacity import Capacity, for_state_vector
from qfmc.qfm.compilation.fitting import fit
from qfmc.qfm.compilation.options import FIT_ADVICE, LOCAL_QUBITS, CompileOptions
from qfmc.qfm.compilation.result import Compiled
from qfmc.qfm.compilation.source_program import Source, build

_CONSTANT = (
    "the oracle is constant, so a run of this circuit shows nothing: the weights of its columns settle the comparison "
    "for every index alike. Change --min-support, or give --no-merge to have every transaction counted"
)
"""Merging can leave so little weight that no candidate can reach the threshold."""


def compile_database(
    database: Database, options: CompileOptions, capacity: Capacity | None = None
) -> Compiled:
    """`qfmc.compile` for data that has been read.

    With `options.fit`, the search keeps to `capacity`. Without one, that is the device or the qubit budget or, if
    there is neither, what the SDKs' simulators can run.
    """
    if not options.fit:
        compiled = _compile_source(build(database, options), options)
    else:
        if capacity is None and options.budget is None:
            options, capacity = for_state_vector(options), Capacity("an SDK's simulator", is_simulated=True)
        elif capacity is None:
            capacity = Capacity(f"{options.budget:,} qubits" if options.chip is None else options.chip.name)
        compiled = fit(database, options, capacity, _compile_source)
    if "constant" in compiled.details:
        warn(_CONSTANT, QfmcWarning, stacklevel=3)
    return compiled


def _compile_source(source: Source, options: CompileOptions) -> Compiled:
    """The circuit of a program, with its meaning. A search that is refused for its size names `--fit`."""
    try:
        compiled = _compile(source, options)
    except (BudgetError, LimitError) as error:
        if source.kind == "search":
            error.args = (f"{error} (or {FIT_ADVICE})",)
        raise
    details = source.details
    if source.level is not None and details.get("iterations") != 0 and _is_constant(compiled.circuit):
        details = details | {"constant": True}
    sample = None
    # The report on a search by utility has always had these two, with a ratio of 1 if nothing was drawn.
    if options.transaction_ratio not in (None, 1) or options.min_utility is not None:
        sample = float(options.transaction_ratio or 1), whole("--seed", options.seed, 0)
    return Compiled(
        kind=source.kind,
        circuit=compiled.circuit,
        source_program=source.finished(source.program),
        program=source.finished(compiled.program),
        outcome=compiled.outcome,
        database=source.database,
        threshold=source.threshold,
        level=source.level,
        details=details,
        placed=compiled.placed,
        sample=sample,
    )


def _is_constant(circuit: Circuit) -> bool:
    """Whether no gate with a control is left that reads the data, so that the count cannot depend on the index."""
    reads = np.array([Tally.keyword in label or Load.keyword in label for label in circuit.origins])
    runs = stored_runs(circuit.body)
    return not any(reads[gates.origins[gates.qubits[:, 0] != NONE]].any() for gates in runs)


def _compile(source: Source, options: CompileOptions) -> CompiledProgram:
    """Run the compiler. A circuit for local simulators gets `LOCAL_QUBITS`, or else the least budget that works."""
    run = partial(
        driver.run,
        source.program,
        complete=source.finished_circuit,
        if_too_wide="use fewer transactions or a higher --min-support",
    )
    if not options.stays_local:
        return run(options)
    try:
        return run(replace(options, max_qubits=LOCAL_QUBITS))
    except BudgetError as error:
        return run(replace(options, max_qubits=error.least))
