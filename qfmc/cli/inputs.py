"""Turn what was typed into what the library takes."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import qfmc
from qfmc.cli import console, ignored
from qfmc.cli.options import Chosen
from qfmc.files import unpacked_name

if TYPE_CHECKING:
    from qfmc.ir import Program


def keywords(*groups: Chosen) -> Chosen:
    """The options that were given, as keyword arguments."""
    from qfmc.passes.pipeline import parse_options

    given = {name: value for group in groups for name, value in group.items() if value not in (None, [])}
    if "lowering" in given:
        given["lowering"] = parse_options(" ".join(given["lowering"]))
    if "iterations" in given:
        with suppress(ValueError):  # the library takes `auto`, and refuses any other word
            given["iterations"] = int(given["iterations"])
    return given


def check_reading(data: str | None, reading: Chosen) -> None:
    """Warn of reading options for a built-in example."""
    from qfmc.data import find_example

    if data is None or find_example(data) is not None:
        refused = {"weight_column", "uncertain"} if data else set()
        ignored.without_effect("on a built-in example", [name for name in reading if name not in refused])


def read_data(
    data: str, min_support: str | None, reading: Chosen, min_utility: str | None = None
) -> tuple["qfmc.Database", Any]:
    """The database, and the threshold as given or as the example has it. Says how the data was read."""
    from qfmc.qfm.arguments import own_threshold, read_for

    check_reading(data, reading)
    with console.working("reading"):
        database = read_for(data, min_support, min_utility, reading)
    console.hold(database.description)
    return database, own_threshold(data, min_support)


def compile_data(
    data: str | None, min_support: str | None, reading: Chosen, **options: Any
) -> "qfmc.Compiled":
    """Read and compile, with progress. Without data it says that the built-in example is used."""
    from qfmc.qfm.compilation.driver import compile_database
    from qfmc.qfm.compilation.options import LOCAL_QUBITS, CompileOptions

    ignored.check_circuit(options)
    budget = "" if "max_qubits" in options else f", within {LOCAL_QUBITS} qubits where it fits"
    database, support = _data_or_example(data, min_support, reading, options.get("min_utility"), budget)
    chosen = CompileOptions(
        min_support=support, default_data=data is None, progress=console.say_if_slow(), **options
    )
    with console.working("compiling"):
        return compile_database(database, chosen)


def program_of_data(data: str | None, min_support: str | None, reading: Chosen, **options: Any) -> "Program":
    """Read the data and write its blocks, without lowering them."""
    from qfmc.qfm.compilation.options import CircuitOptions
    from qfmc.qfm.compilation.source_program import build

    ignored.check_circuit(options)
    database, support = _data_or_example(data, min_support, reading, options.get("min_utility"))
    with console.working("building"):
        source = build(
            database, CircuitOptions(min_support=support, progress=console.say_if_slow(), **options)
        )
    return source.finished(source.program)


def _data_or_example(
    data: str | None, min_support: str | None, reading: Chosen, min_utility: str | None, remark: str = ""
) -> tuple["qfmc.Database", Any]:
    from qfmc.data import DEFAULT_EXAMPLE, EXAMPLES

    if data is not None:
        return read_data(data, min_support, reading, min_utility)
    check_reading(None, reading)
    example = EXAMPLES[DEFAULT_EXAMPLE]
    console.hold(f"no data given, so this is example:{example.name} ({example.summary}){remark}")
    return example.build(), example.min_support if min_support is None else min_support


def mine_data(data: str, min_support: str | None, reading: Chosen, **options: Any) -> "qfmc.Itemsets":
    """Read and mine, with a bar and then a line for each level."""
    from qfmc.qfm.mining.driver import mine_database
    from qfmc.qfm.mining.options import MiningOptions

    ignored.check_mining(options)
    database, support = read_data(data, min_support, reading, options.get("min_utility"))
    if options.get("top") is not None and not options.get("maximal"):
        support = min_support  # an example's own threshold would cut the list short
    with console.working("mining"):
        return mine_database(database, MiningOptions(min_support=support, progress=console.say, **options))


def target_for(target: str | None, output: Path | None) -> str | None:
    """The target that was named, once it is known to exist, or the one that the output's suffix implies."""
    from qfmc.backends import BACKENDS
    from qfmc.compiler.result import target_by_suffix

    if target is not None and target != "ir" and target not in BACKENDS:
        raise qfmc.InputError(f"unknown target {target!r}; choose one of {', '.join(BACKENDS)}, ir")
    return target or (None if output is None else target_by_suffix(unpacked_name(output)))


def is_page(report: Path | None) -> bool:
    """Whether `--report` asks for HTML."""
    return report is not None and unpacked_name(report).suffix.lower() in (".html", ".htm")


def is_program(source: str | None, min_support: str | None) -> bool:
    """Whether `source` is IR text or a circuit, and not data. Standard input is, unless a threshold comes with it."""
    from qfmc.importing.loading import is_circuit

    if source is None or source == "-":
        return source == "-" and min_support is None
    return is_circuit(Path(source))


def read_program(
    source: str, clean: str | None = None, like: "Program | None" = None, garbage: str | None = None
) -> "Program":
    """Load a file, or standard input for `-`, and say how far the reading is if it is long."""
    with console.working("reading", logged=True) as show:
        path = source if source == "-" else Path(source)
        return qfmc.load(path, clean=clean, like=like, garbage=garbage, progress=show)
