"""Spell keyword arguments of `qfmc.compile` as a command for a POSIX shell."""

import os
import shlex
from collections.abc import Mapping
from inspect import signature
from typing import Any

from qfmc.data.options import SEPARATOR_NAMES
from qfmc.qfm.api import compile

_UNNAMED = "DATA"
"""Stands for data that came from memory, and so has no path."""
_DEFAULTS = {name: parameter.default for name, parameter in signature(compile).parameters.items()}
"""The values that a command need not spell out."""
_DEFAULTS |= {"merge_case": False, "uncertain": False, "transaction_ratio": 1, "lowering": {}}


def data_argument(data: Any) -> str:
    """`data` as a command names it, so that a path is not taken for an option or an example."""
    source = os.fsdecode(data) if isinstance(data, str | os.PathLike) and "\n" not in str(data) else _UNNAMED
    if source.startswith(("-", "example:") if isinstance(data, os.PathLike) else "-") and data != "-":
        return f"./{source}"
    return source


def compile_command(argument: str, options: Mapping[str, Any], verb: str = "compile") -> str:
    """The command for the data that `argument` names, with the options that are not defaults."""
    words = ["qfmc", verb, argument]
    for name, value in options.items():
        if value is not None and value != _DEFAULTS.get(name):
            words += _words(name, value)
    return shlex.join(words)


def _words(name: str, value: Any) -> list[str]:
    flag = name.replace("_", "-")
    if name == "optimization":
        return [f"-O{value}"]
    if isinstance(value, bool):
        return [f"--{flag}" if value else f"--no-{flag}"]
    if name in ("delimiter", "item_separator"):  # a tab would not survive being copied from a terminal
        value = SEPARATOR_NAMES.get(value, value)
    elif isinstance(value, Mapping):
        value = ",".join(f"{key}={pin}" for key, pin in value.items())
    elif isinstance(value, list | tuple):
        value = ",".join(map(str, value))
    return [f"--{flag}", str(value)]
