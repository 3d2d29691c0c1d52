"""`qfmc compile`."""

from typing import Annotated

import typer

import qfmc
from qfmc.cli import console, ignored, inputs, views
from qfmc.cli import options as shared
from qfmc.cli.destinations import check_destinations

Target = Annotated[
    str | None,
    typer.Option(
        "--target",
        "-t",
        metavar="NAME",
        help="braket, qiskit, cirq, pennylane, qasm3, qasm2 or ir. [default: by -o's suffix, else qasm3]",
    ),
]
"""`--target`."""


@shared.with_groups(
    kind=shared.CIRCUIT, tuning=shared.TUNING, gates=shared.GATES, shown=shared.VIEWS, reading=shared.READING
)
def compile_command(
    data: shared.OptionalData = None,
    min_support: shared.MinSupport = None,
    target: Target = None,
    output: shared.Output = None,
    report: shared.Report = None,
    device: Annotated[
        str | None,
        typer.Option(
            metavar="NAME|FILE", help="A profile from qfmc devices, or a Braket capability document."
        ),
    ] = None,
    verbatim: Annotated[bool, typer.Option("--verbatim", help="Native gates on physical qubits.")] = False,
    shots: Annotated[
        int | None,
        typer.Option(metavar="N", help="The shots to check and price for a device. [default: 1000]"),
    ] = None,
    verify_each: shared.VerifyEach = False,
    seed: shared.Seed = 0,
    *,
    kind: shared.Chosen,
    tuning: shared.Chosen,
    gates: shared.Chosen,
    shown: shared.Chosen,
    reading: shared.Chosen,
) -> None:
    """Compile one level of mining to a circuit; by default, a search."""
    check_destinations([data, device], output, report)
    ignored.check_seed({**kind, "device": device})
    target = inputs.target_for(target, output)
    is_page = inputs.is_page(report)
    compiled = inputs.compile_data(
        data,
        min_support,
        reading,
        device=device,
        verbatim=verbatim,
        verify_each=verify_each,
        measure_passes=shown["pass_table"] or is_page,
        seed=seed,
        **inputs.keywords(kind, tuning, gates),
    )
    notes = []
    if device is not None or shots is not None:
        assessment = compiled.assess(shots)
        if not assessment.fits:
            raise qfmc.InputError(
                f"{assessment.device} would reject this task: {'; '.join(assessment.problems)}"
            )
        notes = assessment.lines()
    target = target or compiled.default_target
    if output is None:
        console.deliver(compiled.source(target))
    else:
        with console.working("writing"):
            compiled.write(output, target)
    console.say(compiled.summary(), *compiled.notes(), *notes)
    views.show(compiled.outcome, compiled.circuit, **shown)
    if report is not None:
        with console.working("reporting"):
            text = (
                [qfmc.workbench.html_report(compiled, shots)]
                if is_page
                else console.as_json(compiled.report(shots))
            )
            console.deliver(text, report)
