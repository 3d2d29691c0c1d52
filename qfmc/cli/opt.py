"""`qfmc opt`."""

from pathlib import Path
from typing import Annotated

import typer

import qfmc
from qfmc.cli import console, delivery, ignored, inputs, views
from qfmc.cli import options as shared
from qfmc.cli.destinations import check_destinations
from qfmc.files import unpacked_name


@shared.with_groups(placing=shared.PLACING, tuning=shared.TUNING, gates=shared.GATES, shown=shared.VIEWS)
def opt_command(
    file: Annotated[
        str,
        typer.Argument(metavar="FILE", help="IR text, OpenQASM, .qc, .tfc or .real; - for standard input."),
    ],
    target: shared.Target = None,
    output: shared.Output = None,
    clean: shared.Clean = None,
    report: shared.Report = None,
    shots: shared.Shots = None,
    verify_each: shared.VerifyEach = False,
    seed: shared.Seed = 0,
    *,
    placing: shared.Chosen,
    tuning: shared.Chosen,
    gates: shared.Chosen,
    shown: shared.Chosen,
) -> None:
    """Optimize a program or a circuit. The result stays in blocks if the pipeline has only block passes."""
    from qfmc.compiler.options import Options
    from qfmc.importing.loading import is_ir_file
    from qfmc.passes.lower import Lower

    device, is_ir = placing["device"], is_ir_file(Path(file))
    target = inputs.target_for(target, output)
    if target is None and device is None:
        target = "qasm3" if output is not None and unpacked_name(output).suffix.lower() == ".qasm" else "ir"
    in_place = target == "ir" and is_ir  # IR may be optimized in place, as it stays IR
    check_destinations([None if in_place else file, device], output, report)
    if in_place and report is not None:
        check_destinations([file], report)
    ignored.check_pipeline(tuning)
    ignored.check_seed(placing)
    options = inputs.keywords(tuning, gates)
    needs_gates = (
        target != "ir" or shown["critical_path"] or bool(report or device or placing["verbatim"] or shots)
    )
    pipeline = Options(**options).pipeline(to_gates=needs_gates)
    program = inputs.read_program(file, clean)
    measure = delivery.measures_passes(shown, report)
    if not any(isinstance(step, Lower) for step in pipeline.passes):
        with console.working("optimizing"):
            outcome = pipeline.run(program, measure=measure, verify_each=verify_each)
        if output is None:
            delivery.show_circuit([str(outcome.program)])
        else:
            console.deliver([str(outcome.program)], output)
        views.show(outcome, None, **shown)
        return
    with console.working("optimizing"):
        compiled = qfmc.compile_program(
            program, verify_each=verify_each, measure_passes=measure, seed=seed, **placing, **options
        )
    delivery.deliver(compiled, shown, target=target, output=output, report=report, shots=shots)
