"""`qfmc opt`."""

from pathlib import Path
from typing import Annotated

import typer

import qfmc
from qfmc.cli import console, ignored, inputs, views
from qfmc.cli import options as shared
from qfmc.cli.destinations import check_destinations
from qfmc.cli.options import option
from qfmc.files import unpacked_name

_DEVICE = [
    option(
        "device",
        str | None,
        None,
        "A profile from qfmc devices, or a Braket capability document.",
        metavar="NAME|FILE",
    ),
    option("verbatim", bool, False, "Native gates on physical qubits."),
    option("seed", int, 0, "Seeds the placement on a device.", metavar="N"),
]
"""The options that place the circuit."""


@shared.with_groups(placing=_DEVICE, tuning=shared.TUNING, gates=shared.GATES, shown=shared.VIEWS)
def opt_command(
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="IR text, OpenQASM, .qc or .real; - for standard input.")
    ],
    target: Annotated[
        str | None,
        typer.Option(
            "--target", "-t", metavar="NAME", help="As for compile. [default: by -o's suffix, else ir]"
        ),
    ] = None,
    output: shared.Output = None,
    clean: shared.Clean = None,
    report: shared.Report = None,
    shots: Annotated[
        int | None,
        typer.Option(metavar="N", help="The shots to check and price for a device. [default: 1000]"),
    ] = None,
    verify_each: shared.VerifyEach = False,
    *,
    placing: shared.Chosen,
    tuning: shared.Chosen,
    gates: shared.Chosen,
    shown: shared.Chosen,
) -> None:
    """Optimize a program or a circuit. The result stays in blocks if the pipeline has only block passes."""
    from qfmc.importing.loading import is_ir_file
    from qfmc.passes.lower import Lower
    from qfmc.passes.options import Options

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
    if not any(isinstance(step, Lower) for step in pipeline.passes):
        with console.working("optimizing"):
            outcome = pipeline.run(program, measure=shown["pass_table"], verify_each=verify_each)
        console.deliver([str(outcome.program)], output)
        views.show(outcome, None, **shown)
        return
    with console.working("optimizing"):
        measure = shown["pass_table"] or inputs.is_page(report)
        compiled = qfmc.compile_program(
            program, verify_each=verify_each, measure_passes=measure, **placing, **options
        )
    notes = []
    if device is not None or shots is not None:
        assessment = compiled.assess(shots)
        if not assessment.fits:
            raise qfmc.InputError(
                f"{assessment.device} would reject this task: {'; '.join(assessment.problems)}"
            )
        notes = assessment.lines()
    if output is None:
        console.deliver(compiled.source(target or compiled.default_target))
    else:
        compiled.write(output, target)
    console.say(compiled.summary(), *notes)
    views.show(compiled.outcome, compiled.circuit, **shown)
    if report is not None:
        with console.working("reporting"):
            if inputs.is_page(report):
                console.deliver([qfmc.workbench.html_report(compiled, shots)], report)
            else:
                console.deliver(console.as_json(compiled.report(shots)), report)
