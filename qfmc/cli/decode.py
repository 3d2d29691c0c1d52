"""`qfmc decode`."""

from pathlib import Path
from typing import Annotated

import typer

import qfmc
from qfmc.cli import console, ignored, inputs
from qfmc.cli import options as shared
from qfmc.cli.destinations import check_destinations
from qfmc.cli.options import option

_HINTS = [
    option(
        "keys",
        str | None,
        None,
        "bits or decimal, for outcomes such as 10 that could be either.",
        metavar="HOW",
    ),
    option(
        "sdk",
        str | None,
        None,
        "The SDK behind counts of all qubits, which each orders its own way.",
        metavar="NAME",
    ),
]
"""The options for counts that do not show how to read them."""
_SAMPLE = [
    option("transaction_ratio", float | None, None, "As for compile. [default: the report's]", metavar="R"),
    option("seed", int | None, None, "The seed that chose that share. [default: the report's]", metavar="N"),
]
"""The options for a report that does not say which transactions were sampled."""


@shared.with_groups(hints=_HINTS, sample=_SAMPLE, reading=shared.READING)
def decode_command(
    result: Annotated[
        str,
        typer.Argument(
            metavar="RESULT",
            help="A JSON file of counts, a Braket task's results.json, or - for standard input.",
            show_default=False,
        ),
    ],
    report: Annotated[
        Path, typer.Option("--report", metavar="FILE", help="The JSON report that qfmc compile wrote.")
    ],
    data: Annotated[
        str | None,
        typer.Option(
            "--data", metavar="DATA", help="The data that was compiled, to check each itemset and count it."
        ),
    ] = None,
    output_format: shared.ReadingsFormat = None,
    output: shared.Output = None,
    *,
    hints: shared.Chosen,
    sample: shared.Chosen,
    reading: shared.Chosen,
) -> None:
    """List the itemsets that a compiled circuit measured, with their shots."""
    from qfmc.qfm.decoding.result import FORMATS
    from qfmc.qfm.mining.itemset_text import choose_format

    check_destinations([result, str(report), data], output)
    if data is None:
        ignored.without_effect("without --data", reading)
    if [result, str(report), data].count("-") > 1:
        raise qfmc.InputError("standard input can give only one of the result, the report and the data")
    output_format = choose_format(output_format, output, FORMATS)
    database = None if data is None else inputs.read_data(data, None, reading)[0]
    decoded = qfmc.decode(result, str(report), database, **hints, **sample)
    console.deliver(decoded.lines(output_format), output)
    console.say(*decoded.summary())
