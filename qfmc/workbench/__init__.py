"""Sweeps and pictures for depth research."""

from qfmc.workbench.pictures.drawing import Diagram, draw
from qfmc.workbench.pictures.report import html_report
from qfmc.workbench.sweeps.exploring import explore
from qfmc.workbench.sweeps.points import Point, Setting
from qfmc.workbench.sweeps.sweep import Sweep

__all__ = ["Diagram", "Point", "Setting", "Sweep", "draw", "explore", "html_report"]
