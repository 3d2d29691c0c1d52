"""The public data sets, and a case: one of them at a threshold."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

ORIGINS = {
    "BMS2.dat.gz": "SPMF's BMS-WebView-2 click streams, each as the set of its items",
    "bike.dat": "SPMF's BIKE sequences, each as the set of its stations",
    "car.dat": "UCI Car Evaluation, one item for each column and value",
    "chess.dat": "the FIMI repository",
    "connect.dat.gz": "UCI Connect-4, one item for each column and value",
    "foodmart_utility.txt.gz": "SPMF's Foodmart, in its utility format",
    "groceries.csv": "the Groceries data of the R package arules, one basket a row",
    "mushroom.dat": "the FIMI repository",
    "nursery.dat": "UCI Nursery, one item for each column and value",
    "retail.dat.gz": "the FIMI repository",
    "skin.dat.gz": "UCI Skin Segmentation, each channel cut in three equal bins",
    "tic-tac-toe.dat": "UCI Tic-Tac-Toe Endgame, one item for each column and value",
}
"""Where each file comes from, for whoever lacks it."""
BUDGETS = (100, 200, 400, 1000)
"""The widths that machines are expected to have."""
_BUILT_IN = ("paper", "tic-tac-toe")
"""The data that qfmc makes by code, and so needs no file. Its tic-tac-toe has the file's games in another order."""


@dataclass(frozen=True)
class Case:
    """A data set, a minimum support and the level whose oracle is compiled."""

    data: str
    support: str
    level: int = 2

    @property
    def file(self) -> str:
        """The name of its file in the folder of public data."""
        return next((file for file in ORIGINS if file.split(".")[0] == self.data), f"{self.data}.dat")

    def source(self, folder: Path | None) -> str | None:
        """What to give `qfmc.read`, or None if the data is not at hand."""
        if folder is not None and (folder / self.file).is_file():
            return str(folder / self.file)
        return f"example:{self.data}" if self.data in _BUILT_IN else None

    def __str__(self) -> str:
        return f"{self.data} {self.support}" + (f", level {self.level}" if self.level != 2 else "")


def missing_data_notice(files: Iterable[str]) -> str:
    """Says which files were missed, and where they come from."""
    return "\n".join(
        [
            "Cases were left out for want of data. Set QFMC_DATA to a folder with these files "
            "(a .dat file has one transaction a line, items split by spaces):",
            *(f"  {file}: {ORIGINS[file]}" for file in sorted(files)),
        ]
    )
