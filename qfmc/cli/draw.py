"""`qfmc draw`."""

from typing import Annotated, Any

import typer

import qfmc
from qfmc.cli import console, ignored, inputs
from qfmc.cli import options as shared
from qfmc.cli.destinations import check_destinations
from qfmc.cli.options import option
from qfmc.files import unpacked_name

_BLOCKS = [
    option("optimized", bool, False, "Show the blocks after the block passes of -O2."),
    option("optimization", int | None, None, "Show them after those of this level.", "-O", metavar="0|1|2"),
    option("passes", str | None, None, "Show them after those of this pipeline.", metavar="PIPELINE"),
]
"""The options that choose how far the blocks are optimized."""


@shared.with_groups(blocks=_BLOCKS, kind=shared.CIRCUIT, reading=shared.READING)
def draw_command(
    source: shared.DataOrIr = None,
    min_support: shared.MinSupport = None,
    output: shared.Output = None,
    output_format: Annotated[
        str | None, typer.Option(metavar="NAME", help="text or svg. [default: by -o's suffix, else text]")
    ] = None,
    width: Annotated[
        int | None, typer.Option(metavar="N", help="Fold text to this width. [default: the terminal's]")
    ] = None,
    clean: shared.Clean = None,
    seed: shared.Seed = 0,
    *,
    blocks: shared.Chosen,
    kind: shared.Chosen,
    reading: shared.Chosen,
) -> None:
    """Draw the block diagram, in the terminal or as SVG. For data, the default is the paper's oracle."""
    from qfmc.data import DEFAULT_EXAMPLE
    from qfmc.workbench.pictures.drawing import choose_format

    check_destinations([source], output)
    output_format = choose_format(output_format, output and unpacked_name(output))
    options = inputs.keywords(blocks, kind)
    ignored.check_circuit(options)
    ignored.check_seed(options)
    if output_format == "svg":
        ignored.without_effect("on SVG, which is not folded", "width")
    subject: Any
    if source is not None and inputs.is_program(source, min_support or kind["min_utility"]):
        ignored.without_effect("on IR text, only on data", "min_support", reading)
        subject = inputs.read_program(source, clean)
    else:
        ignored.without_effect("on data, only on an imported circuit", "clean")
        subject, min_support = inputs.read_data(
            source or f"example:{DEFAULT_EXAMPLE}", min_support, reading, kind["min_utility"]
        )
        options |= {"seed": seed, "progress": console.say}
    with console.working("drawing"):
        diagram = qfmc.workbench.draw(subject, min_support, **options)
    if output is None:
        console.deliver([diagram.svg() if output_format == "svg" else diagram.text(width)])
    else:
        diagram.write(output, output_format, width)
        console.say()
