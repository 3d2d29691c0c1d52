"""The options that several commands share, declared once as groups."""

from collections.abc import Callable
from functools import wraps
from inspect import Parameter, signature
from pathlib import Path
from typing import Annotated, Any

import typer

from qfmc.cli import console, ignored

Group = list[Parameter]
"""Options that a command takes together."""
Chosen = dict[str, Any]
"""The values of one group's options, by the names that the library takes."""


def option(
    name: str, kind: Any, default: Any, help: str, *flags: str, metavar: str | None = None
) -> Parameter:
    """One option of a group. Without `flags`, it is spelled as its name, with dashes."""
    spelled = flags or (f"--{name.replace('_', '-')}",)
    declared = typer.Option(*spelled, help=help, metavar=metavar, show_default=default not in (None, False))
    return Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[kind, declared])


_QUIET = option(
    "quiet", bool, False, "No progress and no summary: only results, warnings and errors.", "-q", "--quiet"
)
"""Every command that has groups has this as well."""


def with_groups(**groups: Group) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command the options of each group; it receives them as one dict, under the group's name."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @wraps(command)
        def run(context: typer.Context, **given: Any) -> None:
            ignored.note_typed(context)
            console.be_quiet(given.pop(_QUIET.name))
            chosen = {
                name: {each.name: given.pop(each.name) for each in group} for name, group in groups.items()
            }
            command(**given, **chosen)

        own = [each for name, each in signature(command).parameters.items() if name not in groups]
        context = Parameter("context", Parameter.POSITIONAL_OR_KEYWORD, annotation=typer.Context)
        parameters = [context, *own, *(each for group in groups.values() for each in group), _QUIET]
        run.__signature__ = signature(command).replace(parameters=parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {each.name: each.annotation for each in parameters}
        return run

    return decorate


_DATA_HELP = "A file, - for standard input, or example:shop, example:paper or example:tic-tac-toe."
_PROGRAM_HELP = "Or a circuit: IR text, OpenQASM, .qc, .tfc or .real."
Data = Annotated[str, typer.Argument(metavar="DATA", help=_DATA_HELP, show_default=False)]
"""The data, where a command needs some."""
OptionalData = Annotated[
    str | None,
    typer.Argument(metavar="[DATA]", help=f"{_DATA_HELP} [default: a small example]", show_default=False),
]
"""The data, where an example can stand in."""
DataOrIr = Annotated[
    str | None,
    typer.Argument(metavar="[DATA|IR]", help=f"{_DATA_HELP} {_PROGRAM_HELP}", show_default=False),
]
"""The data, or a program in its place."""
DataOrProgram = Annotated[
    str, typer.Argument(metavar="DATA", help=f"{_DATA_HELP} {_PROGRAM_HELP}", show_default=False)
]
"""The same, where a command needs one of them."""
Clean = Annotated[
    str | None,
    typer.Option(
        "--clean",
        metavar="QUBITS",
        help="An imported circuit's qubits that start in |0>: 3,8-11, or declared.",
    ),
]
"""`--clean`."""
MinSupport = Annotated[
    str | None,
    typer.Option(
        "--min-support", metavar="X", help="A share (20% or 0.2) or a count (3).", show_default=False
    ),
]
"""`--min-support`, kept as text so that a share stays exact."""
Output = Annotated[
    Path | None, typer.Option("-o", "--output", metavar="FILE", help="Write here, not to standard output.")
]
"""`-o`."""
ReadingsFormat = Annotated[
    str | None, typer.Option(metavar="NAME", help="table, csv or json. [default: by -o's suffix, else table]")
]
"""`--output-format`, for the itemsets that a circuit measured."""
Target = Annotated[
    str | None,
    typer.Option(
        "--target",
        "-t",
        metavar="NAME",
        help="braket, qiskit, cirq, pennylane, qasm3, qasm2 or ir. "
        "[default: by -o's suffix, else qasm3 for compile and ir for opt]",
    ),
]
"""`--target`."""
Shots = Annotated[
    int | None,
    typer.Option("--shots", metavar="N", help="The shots to check and price for a device. [default: 1000]"),
]
"""`--shots`."""
Report = Annotated[
    Path | None, typer.Option("--report", metavar="FILE", help="Write a report: JSON, or a page for .html.")
]
"""`--report`."""
Seed = Annotated[int, typer.Option("--seed", metavar="N", help="Seeds every random choice.")]
"""`--seed`."""
Scheduler = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Spread the work over a Dask cluster.")
]
"""`--scheduler`."""
VerifyEach = Annotated[bool, typer.Option("--verify-each", help="Verify after every pass.")]
"""`--verify-each`."""
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
"""`--json`."""

READING = [
    option(
        "input_format",
        str | None,
        None,
        "fimi, spmf, basket, long, one-hot, table, csv, arff, json, jsonl, xlsx or parquet.",
        metavar="NAME",
    ),
    option("header", bool | None, None, "Whether the first row names the columns.", "--header/--no-header"),
    option(
        "delimiter", str | None, None, "A character, or comma, semicolon, tab, bar or space.", metavar="MARK"
    ),
    option("encoding", str | None, None, "The encoding of the text, such as cp1252.", metavar="NAME"),
    option(
        "transaction_column", str | None, None, "The column that identifies a transaction.", metavar="COLUMN"
    ),
    option("item_column", str | None, None, "The column that holds the items.", metavar="COLUMN"),
    option(
        "item_separator", str | None, None, "What separates items within a cell, or none.", metavar="MARK"
    ),
    option("skip_rows", int | None, None, "How many rows precede the header or the data.", metavar="N"),
    option("sheet", str | None, None, "The sheet of a workbook.", metavar="NAME"),
    option(
        "amounts",
        bool | None,
        None,
        "Whether the 2 in tea:2 is an amount and no part of the name, and a row with a number below 0 a return.",
        "--amounts/--no-amounts",
    ),
    option("merge_case", bool, False, "Treat items that differ only in letter case as one."),
    option(
        "weight_column",
        str | None,
        None,
        "The column that says how often a transaction counts.",
        metavar="COLUMN",
    ),
]
"""The fields of `ReadOptions`, but for `utilities`, which `--min-utility` sets, and mining's `uncertain`."""

EFFORT = option(
    "effort",
    int | None,
    None,
    "About how many circuits the search may build; 1 takes the first that fits.",
    metavar="N",
)
"""Stands alone, because a sweep takes one value of it and several of the other tuning options."""

TUNING = [
    option("optimization", int, 2, "0 is the paper's circuit block for block.", "-O", metavar="0|1|2"),
    option(
        "objective",
        str | None,
        None,
        "depth, toffoli, qubits or cx. [default: depth; cx for hardware]",
        metavar="NAME",
    ),
    option("max_qubits", int | None, None, "The qubit budget, which is never exceeded.", metavar="N"),
    EFFORT,
    option("passes", str | None, None, "A pipeline in place of -O; see qfmc passes.", metavar="PIPELINE"),
    option(
        "lowering",
        list[str] | None,
        None,
        "Pin a choice, as in popcount=blocked,block=64.",
        metavar="KIND=NAME",
    ),
    option(
        "merge",
        bool | None,
        None,
        "Whether equal transactions may be counted as one column with a weight. [default: merge]",
        "--merge/--no-merge",
    ),
]
"""The options that change a circuit's cost and not its meaning."""

GATES = [
    option(
        "gate_set",
        str | None,
        None,
        "toffoli, clifford+t or cx. [default: toffoli; cx for hardware]",
        metavar="NAME",
    ),
    option("uncompute", str, "unitary", "How to uncompute an AND: unitary or measure.", metavar="HOW"),
]
"""The options that choose the gates of the result."""

PLACING = [
    option(
        "device",
        str | None,
        None,
        "A profile from qfmc devices, or a Braket capability document.",
        metavar="NAME|FILE",
    ),
    option("verbatim", bool, False, "Native gates on physical qubits."),
]
"""The options that fit a circuit to a device."""

MAX_CANDIDATES = option(
    "max_candidates",
    int | None,
    None,
    "Stop at a level with more. [default: none for mining; 2000000 for a circuit]",
    metavar="N",
)
"""Stands alone, because compiling and mining both take it."""
MIN_UTILITY = option(
    "min_utility",
    str | None,
    None,
    "For SPMF's utility format: the least utility, as an amount (130) or a share (1%).",
    metavar="N",
)
"""Stands alone, because compiling and mining both take it."""
TRANSACTION_RATIO = option(
    "transaction_ratio",
    float | None,
    None,
    "Use this share of the transactions, chosen by --seed.",
    metavar="R",
)
"""Stands alone, because compiling and mining both take it."""

LEVEL = option("level", int | None, None, "The size of the candidates. [default: 2]", metavar="K")
"""Stands alone, because compiling and running both take it."""
EXCLUDE = option(
    "exclude", list[str] | None, None, "A candidate to leave unmarked; may be repeated.", metavar="A,B"
)
"""Stands alone, because compiling and running both take it."""
FIT = option(
    "fit",
    bool,
    False,
    "Keep as many frequent items and transactions as the device, --max-qubits or an SDK's simulator can run.",
)
"""Stands alone, because only compiling and running take it."""

CIRCUIT = [
    MIN_UTILITY,
    LEVEL,
    option("circuit", str | None, None, "search, oracle, phase-oracle, count or check.", metavar="KIND"),
    option(
        "iterations",
        str | None,
        None,
        "For search: rounds of amplification; auto chooses them by a simulated count. [default: 1]",
        metavar="N|auto",
    ),
    EXCLUDE,
    option("candidate", str | None, None, "For check: the candidate to test.", metavar="A,B"),
    option("item", str | None, None, "For count: the item whose support to estimate.", metavar="NAME"),
    option("precision", int | None, None, "For count: the number of phase qubits.", metavar="N"),
    MAX_CANDIDATES,
    TRANSACTION_RATIO,
]
"""The options that decide what a circuit computes."""

MINING = [
    option("max_size", int | None, None, "Stop at itemsets of this size.", metavar="K"),
    option("variant", str, "qfm", "qfm, no-qpr, no-qsv, no-qil or qarm.", metavar="NAME"),
    option(
        "boundary", str, "doubling", "How to find how many are marked: doubling or counting.", metavar="HOW"
    ),
    option(
        "failure_probability", float, 1e-6, "Bounds the chance that the run misses any itemset.", metavar="P"
    ),
]
"""The options of the mining algorithm."""

VIEWS = [
    option("pass_table", bool, False, "Show each pass's effect on cost, and its time."),
    option("critical_path", bool, False, "Show the depth by block along the critical path."),
]
"""The tables about a compilation that can be asked for."""
