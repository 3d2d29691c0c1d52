"""Compile one circuit of QFM: write its program, hand it to the compiler, and keep what its indices mean."""

from dataclasses import replace
from functools import partial

from qfmc.compiler import driver
from qfmc.compiler.result import CompiledProgram
from qfmc.data import Database
from qfmc.errors import BudgetError
from qfmc.qfm.arguments import whole
from qfmc.qfm.compilation.options import LOCAL_QUBITS, CompileOptions
from qfmc.qfm.compilation.result import Compiled
from qfmc.qfm.compilation.source_program import Source, build


def compile_database(database: Database, options: CompileOptions) -> Compiled:
    """`qfmc.compile` for data that has been read."""
    source = build(database, options)
    compiled = _compile(source, options)
    sample = None
    if source.database is not database:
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
        details=source.details,
        placed=compiled.placed,
        sample=sample,
    )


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
