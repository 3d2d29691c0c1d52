"""`qfmc mine`."""

from pathlib import Path
from typing import Annotated

import typer

import qfmc
from qfmc.cli import console, inputs
from qfmc.cli import options as shared
from qfmc.cli.destinations import check_destinations
from qfmc.cli.options import option

_PATTERNS = [
    shared.MIN_UTILITY,
    option("closed", bool, False, "Only itemsets that have no superset of equal support."),
    option("maximal", bool, False, "Only itemsets that have no superset in the result."),
]
"""The options that say which itemsets are wanted."""
_RULES = [
    option("rules", bool, False, "Write association rules in place of the itemsets."),
    option(
        "min_confidence",
        str | None,
        None,
        "For rules, which it implies: a share such as 60%. [default: 80%, or 0 with --min-lift]",
        metavar="C",
    ),
    option("min_lift", float | None, None, "For rules, which it implies: the least lift.", metavar="L"),
]
"""The options that turn the itemsets into rules."""
_ENGINE = [
    option("engine", str, "gates", "gates, blocks, qiskit, cirq, pennylane or braket.", metavar="NAME"),
    option(
        "noise",
        str | None,
        None,
        "For qiskit: the two-qubit error and, optionally, the readout error.",
        metavar="E[,R]",
    ),
    option(
        "device",
        str | None,
        None,
        "For an SDK's engine: simulate the circuits as routed for this device.",
        metavar="NAME|FILE",
    ),
    shared.MAX_CANDIDATES,
    shared.TRANSACTION_RATIO,
]
"""The options that say what runs the circuits, and on how much."""


@shared.with_groups(
    patterns=_PATTERNS,
    rule_options=_RULES,
    mining=shared.MINING,
    engine_options=_ENGINE,
    tuning=shared.TUNING,
    reading=shared.READING,
)
def mine_command(
    data: shared.Data,
    min_support: shared.MinSupport = None,
    output_format: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="table, csv, json or spmf. [default: by -o's suffix, else table]"),
    ] = None,
    output: shared.Output = None,
    report: shared.Report = None,
    checkpoint: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save finished levels here, and resume from them.")
    ] = None,
    scheduler: shared.Scheduler = None,
    seed: shared.Seed = 0,
    *,
    patterns: shared.Chosen,
    rule_options: shared.Chosen,
    mining: shared.Chosen,
    engine_options: shared.Chosen,
    tuning: shared.Chosen,
    reading: shared.Chosen,
) -> None:
    """Find frequent or high-utility itemsets, or their rules, by running the compiled circuits."""
    from qfmc.qfm.mining import itemset_text
    from qfmc.qfm.mining.rules import Bounds

    check_destinations([data, engine_options["device"]], output, report, [checkpoint])
    output_format = itemset_text.choose_format(output_format, output)
    bounds = rule_options["min_confidence"], rule_options["min_lift"]
    wants_rules = rule_options["rules"] or bounds != (None, None)
    Bounds.of(*bounds)  # a bad one is refused before the mining, not after

    def deliver(result: qfmc.Itemsets) -> None:
        rules = result.rules(*bounds) if wants_rules else None
        console.deliver((result if rules is None else rules).lines(output_format), output)
        console.say(*result.summary(), *([] if rules is None else [rules.summary()]))
        if report is not None:
            is_page = inputs.is_page(report)
            console.deliver(
                [qfmc.workbench.html_report(result)] if is_page else console.as_json(result.report()), report
            )

    try:
        result = inputs.mine_data(
            data,
            min_support,
            reading,
            seed=seed,
            checkpoint=checkpoint,
            scheduler=scheduler,
            circuit_costs=report is not None,
            **inputs.keywords(patterns, mining, engine_options, tuning),
        )
    except qfmc.MiningStopped as stop:
        if stop.result is not None:
            deliver(stop.result)
        raise
    deliver(result)
