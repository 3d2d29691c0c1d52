"""Warn of options that were typed and have no effect. The exit status stays, so that scripts keep working."""

from collections.abc import Iterable
from typing import Any

import typer

from qfmc.cli import console

_typed: dict[str, str] = {}
"""The flag of each option that was typed for the running command and not yet warned of, by its name."""


def note_typed(context: typer.Context) -> None:
    """Remember which options are on the command line, since one may be given with its default value."""
    _typed.clear()
    for each in context.command.params:
        source = context.get_parameter_source(each.name or "")
        if each.param_type_name == "option" and source is not None and source.name == "COMMANDLINE":
            negated = each.secondary_opts and not context.params[each.name or ""]
            _typed[each.name or ""] = (each.secondary_opts if negated else each.opts)[0]


def without_effect(why: str, *options: str | Iterable[str]) -> None:
    """Warn of those `options` that were typed, as in "--width has no effect on SVG".

    Each is the name of a parameter, or a group of them. `why` ends the sentence.
    """
    names = [name for each in options for name in ([each] if isinstance(each, str) else each)]
    flags = [_typed.pop(name) for name in names if name in _typed]
    if flags:
        spelled = " and ".join(filter(None, [", ".join(flags[:-1]), flags[-1]]))
        console.warn(f"{spelled} {'has' if len(flags) == 1 else 'have'} no effect {why}")


def check_pipeline(options: dict[str, Any]) -> None:
    """Warn of `-O` beside `--passes`."""
    if options.get("passes") is not None:
        without_effect("with --passes, which replaces its pipeline", "optimization")


def check_circuit(options: dict[str, Any]) -> None:
    """Warn of options that the circuit described by `options` has no use for."""
    check_pipeline(options)
    if options.get("circuit") == "count":
        without_effect("on --circuit count, which has no candidates", "max_candidates")


def check_seed(options: dict[str, Any]) -> None:
    """Warn of `--seed` where making the circuit that `options` describe draws no random number."""
    samples = options.get("transaction_ratio") not in (None, 1) or options.get("fit")
    mines_lower_levels = (options.get("level") or 2) > 2 or (options.get("candidate") or "").count(",") > 1
    if not (samples or mines_lower_levels or options.get("iterations") == "auto" or options.get("device")):
        without_effect("here, since nothing in this circuit is chosen at random", "seed")


def check_mining(options: dict[str, Any]) -> None:
    """Warn of options that the mining run described by `options` has no use for."""
    engine, variant = options.get("engine"), options.get("variant")
    level = ["optimization"] if options.get("optimization") else []  # -O0 also keeps equal transactions apart
    if engine == "blocks" and not options.get("circuit_costs"):
        why = "with --engine blocks, which makes no gates unless --report asks for their cost"
        without_effect(why, level, "objective", "max_qubits", "effort", "passes", "lowering")
    if engine not in ("gates", "blocks"):
        without_effect(f"with --engine {engine}, which runs in this process", "scheduler")
    if variant == "no-qsv":
        without_effect("with --variant no-qsv, which has a pipeline of its own", "optimization", "passes")
    if options.get("passes") is not None:
        without_effect("with --passes, which replaces its pipeline", level)
    if variant in ("no-qil", "qarm"):
        without_effect(f"with --variant {variant}, which does not search", "boundary")
    elif options.get("max_size") == 1 and not (options.get("closed") or options.get("maximal")):
        without_effect("with --max-size 1, since single items are not searched", "boundary", "max_candidates")
