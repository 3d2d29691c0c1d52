"""`qfmc run`."""

from typing import Annotated

import typer

import qfmc
from qfmc.cli import console, delivery, ignored, inputs
from qfmc.cli import options as shared
from qfmc.cli.destinations import check_destinations
from qfmc.cli.options import option

_SEARCH = [
    shared.MIN_UTILITY,
    shared.LEVEL,
    option(
        "iterations",
        str,
        "auto",
        "Rounds of amplification; auto chooses them by a simulated count.",
        metavar="N|auto",
    ),
    shared.EXCLUDE,
    shared.MAX_CANDIDATES,
    shared.TRANSACTION_RATIO,
    option(
        "device",
        str | None,
        None,
        "Simulate this device's gates and noise; see qfmc devices.",
        metavar="NAME|FILE",
    ),
    shared.FIT,
]
"""The options of `qfmc compile` that mean something for a search that is run here."""


@shared.with_groups(search=_SEARCH, tuning=shared.TUNING, reading=shared.READING)
def run_command(
    data: shared.Data,
    min_support: shared.MinSupport = None,
    engine: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="gates, which is qfmc's own simulator, or qiskit, cirq, pennylane or braket. [default: gates]",
        ),
    ] = None,
    shots: Annotated[
        int | None, typer.Option(metavar="N", help="How often to measure. [default: 1000]")
    ] = None,
    output_format: shared.ReadingsFormat = None,
    output: shared.Output = None,
    report: shared.Report = None,
    seed: shared.Seed = 0,
    *,
    search: shared.Chosen,
    tuning: shared.Chosen,
    reading: shared.Chosen,
) -> None:
    """Compile a search, simulate it, and list the itemsets that it measured.

    Each has its shots and its exact support. Everything runs on this machine, with --device too.
    """
    from qfmc.qfm.compilation.options import CompileOptions
    from qfmc.qfm.decoding.result import FORMATS
    from qfmc.qfm.mining.itemset_text import choose_format
    from qfmc.qfm.running.driver import run_database

    check_destinations([data, search["device"]], output, report)
    if data != "-" and inputs.is_program(data, min_support):
        raise qfmc.InputError(
            f"{data} is a program or a circuit, not transactions; give qfmc run the data itself"
        )
    ignored.check_pipeline(tuning)
    output_format = choose_format(output_format, output, FORMATS)
    database, support = inputs.read_data(data, min_support, reading, search["min_utility"])
    with console.working("running") as show:
        options = CompileOptions(
            min_support=support,
            seed=seed,
            progress=show,
            measure_passes=inputs.is_page(report),
            **inputs.keywords(search, tuning),
        )
        run = run_database(database, options, engine, shots)
    compiled = run.compiled
    console.say(compiled.summary(), *compiled.notes())
    if compiled.placed is not None:
        console.say("nothing is submitted; as a task on the real device, it would be:")
        console.say(*delivery.on_device(compiled, compiled.assess(run.shots)))
    console.deliver(run.lines(output_format), output)
    console.say(*run.summary())
    delivery.write_report(report, compiled, run.shots, run.report)
