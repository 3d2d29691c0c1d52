"""How `qfmc compile` and `qfmc opt` end: from a result to the circuit's file, its summary and its report."""

from pathlib import Path
from typing import TYPE_CHECKING

import qfmc
from qfmc.cli import console, inputs, views
from qfmc.cli.options import Chosen

if TYPE_CHECKING:
    from qfmc.compiler.result import Finished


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
    on_device = []
    if compiled.placed is not None or shots is not None:
        assessment = compiled.assess(shots)
        if not assessment.fits:
            problems = "; ".join(assessment.problems)
            raise qfmc.InputError(f"{assessment.device} would reject this task: {problems}")
        on_device = assessment.lines()
    if output is None:
        console.deliver(compiled.source(target or compiled.default_target))
    else:
        with console.working("writing"):
            compiled.write(output, target)
    console.say(compiled.summary(), *compiled.notes(), *on_device)
    views.show(compiled.outcome, compiled.circuit, **shown)
    if report is not None:
        with console.working("reporting"):
            if inputs.is_page(report):
                console.deliver([qfmc.workbench.html_report(compiled, shots)], report)
            else:
                console.deliver(console.as_json(compiled.report(shots)), report)
