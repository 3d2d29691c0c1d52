"""`qfmc explore`."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

import qfmc
from qfmc.cli import console, ignored, inputs
from qfmc.cli import options as shared
from qfmc.cli.destinations import check_destinations
from qfmc.cli.options import option
from qfmc.files import descriptor_of

_Many = list[str] | None
_SWEPT = [
    option("min_support", _Many, None, "Shares or counts, as in 10%,20%.", metavar="X,..."),
    option(
        "transaction_ratio",
        _Many,
        None,
        "Shares of the transactions, chosen by --seed.",
        metavar="R,...",
    ),
    option(
        "max_qubits",
        _Many,
        None,
        "Qubit budgets; none for no budget. [default: a ladder]",
        metavar="N,...",
    ),
    option("objective", _Many, None, "depth, toffoli, qubits or cx. [default: depth]", metavar="NAME,..."),
    option("optimization", _Many, None, "Optimization levels. [default: 2]", "-O", metavar="0,1,2"),
    option("passes", _Many, None, "A pipeline; repeat the option for each.", metavar="PIPELINE"),
    option("lowering", _Many, None, "Pinned choices, or auto; repeat for each set.", metavar="KIND=NAME"),
]
"""The options that take several values."""
_FIXED = [
    option("steps", int | None, None, "The steps of the ladder of budgets. [default: 24]", metavar="N"),
    option("circuit", str | None, None, "oracle or search. [default: oracle]", metavar="KIND"),
    *(each for each in shared.CIRCUIT if each.name in ("level", "max_candidates")),
    shared.EFFORT,
    option("iterations", int | None, None, "For search: rounds of amplification. [default: 1]", metavar="N"),
    option(
        "samples",
        int | None,
        None,
        "How many inputs to verify if not all can be. [default: 4096]",
        metavar="N",
    ),
    option(
        "jobs",
        int | None,
        None,
        "Local processes; 0 works in this one. [default: one a core]",
        "--jobs",
        "-j",
        metavar="N",
    ),
]
"""The options that take one value for the whole sweep."""

_LISTS: dict[str, Callable[[str], Any]] = {
    "min_support": str,
    "transaction_ratio": float,
    "max_qubits": lambda text: None if text == "none" else int(text),
    "objective": str,
    "optimization": int,
}
"""How to read one value of each option that commas split. Pipelines and pins have commas of their own."""
_ONE_NUMBER = re.compile(r"0,[0-9]+%?|[0-9]+,[0-9]+%|[0-9]{1,3},[0-9]{3}")
"""A threshold in which the comma may mark decimals or thousands, as it does for the other commands."""


def _split(name: str, texts: list[str]) -> list[Any]:
    values = []
    for text in texts:
        parts = [text] if name == "min_support" and _ONE_NUMBER.fullmatch(text) else text.split(",")
        try:
            values += [_LISTS[name](part.strip()) for part in parts]
        except ValueError:
            flag = "-O" if name == "optimization" else f"--{name.replace('_', '-')}"
            raise qfmc.InputError(f"{flag} takes numbers with commas between them, not {text!r}") from None
    return values


@shared.with_groups(swept=_SWEPT, fixed=_FIXED, gates=shared.GATES, reading=shared.READING)
def explore_command(
    data: shared.DataOrProgram,
    output: shared.Output = None,
    output_format: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="table, csv or json. [default: by -o's suffix, else table]"),
    ] = None,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Plot to a .png, .svg or .pdf.")] = None,
    checkpoint: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Save finished points here, and resume from them. [default: beside -o, until the end]",
        ),
    ] = None,
    clean: shared.Clean = None,
    scheduler: shared.Scheduler = None,
    seed: shared.Seed = 0,
    *,
    swept: shared.Chosen,
    fixed: shared.Chosen,
    gates: shared.Chosen,
    reading: shared.Chosen,
) -> None:
    """Sweep budgets and other options, verify each circuit, and mark the Pareto front."""
    from qfmc.qfm.mining.itemset_text import choose_format
    from qfmc.workbench.sweeps.checkpoint import holds_stale_points
    from qfmc.workbench.sweeps.plot import plot_format
    from qfmc.workbench.sweeps.sweep import FORMATS

    check_destinations([data], output)
    interim = None
    is_file = (
        output is not None and descriptor_of(output) is None and (output.is_file() or not output.exists())
    )
    if checkpoint is None and output is not None and is_file:
        interim = Path(f"{output.resolve()}.checkpoint")
    check_destinations([data], output, others=[plot], checkpoint=checkpoint or interim)
    output_format = choose_format(output_format, output, FORMATS)
    if plot is not None:
        plot_format(plot)
    lists: shared.Chosen = {
        name: _split(name, texts) if name in _LISTS else texts for name, texts in swept.items() if texts
    }
    if "max_qubits" in lists:
        ignored.without_effect("with --max-qubits, which replaces the ladder of budgets", "steps")
    elif lists.get("objective") == ["qubits"]:
        ignored.without_effect("with --objective qubits, which needs no ladder of budgets", "steps")
    options = lists | inputs.keywords(fixed, gates, reading)
    if inputs.is_program(data, swept["min_support"]):
        for_data = [
            "min_support",
            "transaction_ratio",
            "circuit",
            "level",
            "max_candidates",
            "iterations",
            *reading,
        ]
        ignored.without_effect("on a program, only on data", for_data)
        options = {name: value for name, value in options.items() if name not in for_data} | {"clean": clean}
    else:
        ignored.without_effect("on data, only on an imported circuit", "clean")
        inputs.check_reading(data, reading)
    with console.working("exploring"):
        sweep = qfmc.workbench.explore(
            data,
            seed=seed,
            checkpoint=checkpoint or interim,
            scheduler=scheduler,
            progress=console.say,
            **options,
        )
    console.deliver(sweep.lines(output_format), output)
    console.say(sweep.summary())
    if plot is not None and sweep.front:
        sweep.plot(plot)
    unfinished = any(point.status == "failed" for point in sweep)
    if interim is not None and not unfinished and not holds_stale_points(interim):
        interim.unlink(missing_ok=True)
    if sweep.faults:
        raise qfmc.VerificationError(f"{sweep.faults[0].setting}: {sweep.faults[0].note}")
