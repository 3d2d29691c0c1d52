"""`qfmc passes`."""

from dataclasses import fields
from inspect import getdoc
from typing import Any

from qfmc.cli import console


def passes_command() -> None:
    """List the passes with their options, the named pipelines and the lowerings."""
    from qfmc.passes import PASSES, BlockPass, GatePass
    from qfmc.passes.lower import all_lowerings
    from qfmc.passes.pipeline import PIPELINES

    rows = [("pass", "works on", "what it does")]
    for name, kind in PASSES.items():
        stage = "blocks" if issubclass(kind, BlockPass) else "gates" if issubclass(kind, GatePass) else "both"
        rows.append((name, stage, _headline(kind)))
        options = " ".join(
            f"{field.name}={str(field.default).lower()}" for field in fields(kind) if field.name != "more"
        )
        rows += [("", "", f"options: {options}")] if options else []
    lowerings = [
        (name.replace(".", "=", 1), _headline(lowering)) for name, lowering in all_lowerings().items()
    ]
    tables = rows, [("pipeline", "passes"), *PIPELINES.items()], [("lowering", "what it is"), *lowerings]
    console.deliver(
        ["\n\n".join("\n".join(console.aligned(table, numeric=False)) for table in tables) + "\n"]
    )


def _headline(thing: Any) -> str:
    return " ".join((getdoc(thing) or "").partition("\n\n")[0].split())
