"""How `qfmc compile` and `qfmc opt` end: from a result to the circuit's file, its summary and its report."""

import sys
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import qfmc
from qfmc.cli import console, inputs, views
from qfmc.cli.options import Chosen

if TYPE_CHECKING:
    from qfmc.backends.devices import Assessment
    from qfmc.compiler.result import Finished

_LONG_LINES = 200
"""A circuit of more lines would push what came before it several screens away."""
_START_LINES = 20
"""The lines shown of such a circuit, which leave room on a small terminal for its summary."""
_LINE = 120
"""The characters that count as a line, since one line of IR text can hold a whole table."""


def measures_passes(shown: Chosen, report: Path | None) -> bool:
    """Whether the cost after each pass will be shown, in the table or on the page. Counting it takes time."""
    return bool(shown["pass_table"]) or inputs.is_page(report)


def deliver(
    compiled: "Finished",
    shown: Chosen,
    *,
    target: str | None,
    output: Path | None,
    report: Path | None,
    shots: int | None,
) -> None:
    """Write the circuit, say what it costs, print the tables that are `shown`, and write the report.

    A task that the device would reject is refused first, so that no file is left for anyone to submit.
    """
    target = target or compiled.default_target
    assessment = None if compiled.placed is None and shots is None else compiled.accepted(shots)
    if output is None:
        show_circuit(compiled.source(target))
    else:
        with console.working("writing"):
            compiled.write(output, target)
    console.say(compiled.summary(), *compiled.notes())
    console.say(*(_if_too_wide(compiled, target) if assessment is None else on_device(compiled, assessment)))
    views.show(compiled.outcome, compiled.circuit, **shown)
    write_report(report, compiled, shots, partial(compiled.report, shots))


def show_circuit(text: Iterable[str]) -> None:
    """Write a circuit to standard output: all of it to a pipe, but only the start of a long one to a terminal."""
    if not sys.stdout.isatty():
        console.deliver(text)
        return
    start = ""
    for piece in text:
        start += piece
        if start.count("\n") > _LONG_LINES or len(start) > _LONG_LINES * _LINE:
            lines = start[: _START_LINES * _LINE].splitlines()[:_START_LINES]
            console.deliver(f"{line}\n" for line in [*lines, "..."])
            console.say(
                "that is only the start of a long circuit; write all of it with -o FILE, or to a pipe"
            )
            return
    console.deliver([start])


def on_device(compiled: "Finished", assessment: "Assessment") -> list[str]:
    """The check of a task and, if its result would be noise, how to get a signal."""
    if assessment.is_noise and compiled.size_advice:
        return [*assessment.lines(), f"for a signal, {compiled.size_advice}"]
    return assessment.lines()


def write_report(
    path: Path | None, compiled: "Finished", shots: int | None, entries: Callable[[], dict[str, Any]]
) -> None:
    """Write what `--report` asks for, if anything: the page on `compiled`, or its `entries` as JSON."""
    if path is None:
        return
    with console.working("reporting"):
        if inputs.is_page(path):
            console.deliver([qfmc.workbench.html_report(compiled, shots)], path)
        else:
            console.deliver(console.as_json(entries()), path)


def _if_too_wide(compiled: "Finished", target: str) -> list[str]:
    """What to say if the circuit is written for a simulator that cannot hold it."""
    from qfmc.backends import ENGINES
    from qfmc.backends.runners.engine import SIMULATOR_QUBITS

    qubits = compiled.cost.qubits
    if qubits <= SIMULATOR_QUBITS or target not in (*ENGINES, "qasm2", "qasm3"):
        return []
    whose = f"{target}'s" if target in ENGINES else "an SDK's"
    too_wide = (
        f"{whose} simulator holds about {SIMULATOR_QUBITS} qubits and cannot run these {qubits:,}; "
        f"--max-qubits {SIMULATOR_QUBITS} asks for a circuit that narrow"
    )
    if compiled.size_advice is None:
        return [too_wide]
    return [too_wide, "or --fit keeps as much of the data as it can run, and qfmc run simulates any width"]
