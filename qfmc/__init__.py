"""A compiler for Quantum Frequent-itemset Mining."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from qfmc.errors import (
    BudgetError,
    InputError,
    LimitError,
    MissingExtraError,
    ProgramError,
    QfmcError,
    QfmcWarning,
    VerificationError,
)

if TYPE_CHECKING:
    from qfmc import workbench as workbench
    from qfmc.compiler.driver import compile_program
    from qfmc.compiler.result import CompiledProgram
    from qfmc.data import Database, read
    from qfmc.importing import load
    from qfmc.ir import Builder
    from qfmc.passes import verify
    from qfmc.qfm.api import compile, decode, mine, run
    from qfmc.qfm.compilation.result import Compiled
    from qfmc.qfm.decoding.result import Decoded, Reading
    from qfmc.qfm.mining.driver import MiningInterrupted, MiningStopped
    from qfmc.qfm.mining.result import Itemset, Itemsets, UtilityItemset
    from qfmc.qfm.mining.rules import Rule, Rules
    from qfmc.qfm.resource_estimate import Estimate, estimate
    from qfmc.qfm.running.result import Run

__version__ = "0.1.0"

__all__ = [
    "BudgetError",
    "Builder",
    "Compiled",
    "CompiledProgram",
    "Database",
    "Decoded",
    "Estimate",
    "InputError",
    "Itemset",
    "Itemsets",
    "LimitError",
    "MiningInterrupted",
    "MiningStopped",
    "MissingExtraError",
    "ProgramError",
    "QfmcError",
    "QfmcWarning",
    "Reading",
    "Rule",
    "Rules",
    "Run",
    "UtilityItemset",
    "VerificationError",
    "compile",
    "compile_program",
    "decode",
    "estimate",
    "load",
    "mine",
    "read",
    "run",
    "verify",
]

_HOMES = {
    "compiler.driver": ("compile_program",),
    "compiler.result": ("CompiledProgram",),
    "data": ("Database", "read"),
    "importing": ("load",),
    "ir": ("Builder",),
    "passes": ("verify",),
    "qfm.compilation.result": ("Compiled",),
    "qfm.api": ("compile", "decode", "mine", "run"),
    "qfm.decoding.result": ("Decoded", "Reading"),
    "qfm.running.result": ("Run",),
    "qfm.resource_estimate": ("Estimate", "estimate"),
    "qfm.mining.result": ("Itemset", "Itemsets", "UtilityItemset"),
    "qfm.mining.rules": ("Rule", "Rules"),
    "qfm.mining.driver": ("MiningInterrupted", "MiningStopped"),
}
"""The module of each public name, which is imported when the name is first used."""
_PACKAGES = ("backends", "data", "ir", "passes", "sim", "workbench")
"""The packages that `import qfmc` alone makes reachable."""

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        """Import on first use, so that `qfmc --help` does not wait for NumPy."""
        if name in _PACKAGES:
            return import_module(f"qfmc.{name}")
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"qfmc.{home}"), name)
        raise AttributeError(f"module 'qfmc' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, *_PACKAGES]
