"""The command line. Commands import the library only when they run, which keeps `--help` quick."""

from qfmc.cli.app import main

__all__ = ["main"]
