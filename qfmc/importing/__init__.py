"""Circuits from elsewhere, as programs of plain gates: OpenQASM, `.qc`, `.tfc`, `.real`, and the SDKs' objects."""

from qfmc.importing.loading import load

__all__ = ["load"]
