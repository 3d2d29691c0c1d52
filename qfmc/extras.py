"""Import optional packages on first use, with the install command when one is missing or broken."""

from importlib import import_module
from typing import Any

from qfmc.errors import MissingExtraError

_CAUSE_CHARACTERS = 200
"""Enough to search for the cause. Some packages explain a failed import in pages."""


def require(module: str, extra: str) -> Any:
    """Return `module`, which qfmc's optional dependency group `extra` installs."""
    try:
        return import_module(module)
    except MemoryError:
        raise
    except Exception as error:  # a package beside the wrong version of another can raise anything
        package, cause = module.partition(".")[0], " ".join(str(error).split())[:_CAUSE_CHARACTERS]
        if isinstance(error, ModuleNotFoundError) and f"{module}.".startswith(f"{error.name}."):
            raise MissingExtraError(
                f"this needs {package}, which could not be imported ({cause}); "
                f"install it with: pip install 'qfmc[{extra}]' (in a clone: pip install '.[{extra}]')"
            ) from error
        raise MissingExtraError(
            f"{package} is installed but fails on import ({type(error).__name__}: {cause}); repair it with: "
            f"pip install --upgrade --force-reinstall 'qfmc[{extra}]' (in a clone: '.[{extra}]')"
        ) from error
