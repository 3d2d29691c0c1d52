"""`qfmc opt`."""

from typing import Annotated

import typer

from qfmc.cli import console, ignored, inputs, views
from qfmc.cli import options as shared
from qfmc.cli.destinations import check_destinations


@shared.with_groups(tuning=shared.TUNING, gates=shared.GATES, shown=shared.VIEWS)
def opt_command(
    file: Annotated[str, typer.Argument(metavar="FILE", help="IR text, or - for standard input.")],
    target: Annotated[
        str | None, typer.Option("--target", "-t", metavar="NAME", help="As for compile. [default: ir]")
    ] = None,
    output: shared.Output = None,
    verify_each: shared.VerifyEach = False,
    *,
    tuning: shared.Chosen,
    gates: shared.Chosen,
    shown: shared.Chosen,
) -> None:
    """Run passes on IR text. The result stays in blocks if the pipeline has only block passes."""
    from qfmc import backends
    from qfmc.ir import lift
    from qfmc.passes.options import Options

    target = inputs.target_for(target, output) or "ir"
    in_place = target == "ir" and inputs.is_ir(file, None)  # IR may be optimized in place, as it stays IR
    check_destinations([] if in_place else [file], output)
    ignored.check_pipeline(tuning)
    pipeline = Options(**inputs.keywords(tuning, gates)).pipeline(
        to_gates=target != "ir" or shown["critical_path"]
    )
    program = inputs.read_program(file)
    with console.working("optimizing"):
        outcome = pipeline.run(program, measure=shown["pass_table"], verify_each=verify_each)
    circuit = outcome.circuit
    if circuit is None or target == "ir":
        console.deliver([str(outcome.program if circuit is None else lift(circuit))], output)
    elif output is None:
        console.deliver(backends.source(circuit, target))
    else:
        backends.write(circuit, output, target)
    if circuit is not None:
        console.say(circuit.summary())
    views.show(outcome, circuit, **shown)
