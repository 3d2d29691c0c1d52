"""How every step of reading reports a doubt."""

import warnings

from qfmc.errors import QfmcWarning


def warn(message: str) -> None:
    """Tell the user of a guess or an oddity that does not stop the reading."""
    warnings.warn(message, QfmcWarning, stacklevel=2)
