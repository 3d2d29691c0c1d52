"""`qfmc mine`."""

from pathlib import Path
from typing import Annotated

import typer

import qfmc
from qfmc.cli import console, inputs, interruption
from qfmc.cli import options as shared
from qfmc.cli.destinations import check_destinations
from qfmc.cli.options import option

_PATTERNS = [
    option(
        "top", int | None, None, "The K most frequent itemsets, with ties. Needs no threshold.", metavar="K"
    ),
    option(
        "contains", list[str] | None, None, "Only itemsets with this item; may be repeated.", metavar="ITEM"
    ),
    option("min_size", int | None, None, "Only itemsets of this size or more.", metavar="N"),
    option(
        "sort",
        str | None,
        None,
        "support, which it means by itself, size or utility; for rules, confidence, lift or support.",
        metavar="[KEY]",
    ),
    option("uncertain", bool, False, "Read each item's probability, and mine by expected support."),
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
    option(
        "consequent",
        list[str] | None,
        None,
        "For rules, which it implies: what they must conclude; repeat it for several items together.",
        metavar="ITEM",
    ),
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
    from qfmc.qfm.arguments import one_of
    from qfmc.qfm.mining import itemset_text, rules

    check_destinations([data, engine_options["device"]], output, report, checkpoint=checkpoint)
    output_format = itemset_text.choose_format(output_format, output)
    asked = inputs.keywords(rule_options)
    wants_rules = asked.pop("rules") or bool(asked)
    if wants_rules:
        # Bad options are refused before the mining, not after.
        rules.Bounds.of(rule_options["min_confidence"], rule_options["min_lift"])
        asked["sort"] = one_of("--sort", patterns.pop("sort") or rules.ORDERS[0], rules.ORDERS)
        patterns["contains"] = [*(patterns["contains"] or ()), *asked.get("consequent", ())]
        if patterns["top"] is not None and patterns["min_size"] is None and mining["max_size"] != 1:
            # Only itemsets that are large enough to have a rule count towards the top.
            patterns["min_size"] = 1 + max(1, len(set(asked.get("consequent", ()))))
    reading["uncertain"] = patterns.pop("uncertain")

    def deliver(result: qfmc.Itemsets) -> None:
        found = result.rules(**asked) if wants_rules else None
        console.deliver((result if found is None else found).lines(output_format), output)
        console.say(*result.summary(), *([] if found is None else [found.summary()]))
        if inputs.is_page(report):
            name = "standard input" if data == "-" else Path(data).name
            console.deliver([qfmc.workbench.html_report(result, rules=found, name=name)], report)
        elif report is not None:
            console.deliver(console.as_json(result.report()), report)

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
    except qfmc.MiningInterrupted as interrupt:
        interruption.keep(interrupt, asked if wants_rules else None, output_format, output, checkpoint)
        raise
    except KeyboardInterrupt:
        console.insist(
            "interrupted before any level was finished; a run with --checkpoint FILE can be resumed"
        )
        raise
    deliver(result)
