"""Import optional packages on first use, with the install command when one is missing."""

from importlib import import_module
from typing import Any

from qfmc.errors import MissingExtraError


def require(module: str, extra: str) -> Any:
    """Return `module`, which qfmc's optional dependency group `extra` installs."""
    try:
        return import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"this needs {module.partition('.')[0]}, which could not be imported ({error}); "
            f"install it with: pip install 'qfmc[{extra}]' (in a clone: pip install '.[{extra}]')"
        ) from error
