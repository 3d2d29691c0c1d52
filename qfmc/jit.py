"""Hot loops: interpreted while the work is small, compiled by Numba once it is not.

Importing Numba and loading a kernel takes longer than a small job, so small jobs never pay for it.
A kernel is a plain function over NumPy arrays and numbers that calls no other kernel.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np

P = ParamSpec("P")
R = TypeVar("R")

INTERPRETED_ELEMENTS = 200_000
"""How many array elements a kernel may be given, over all its calls, before it is compiled."""


def kernel(function: Callable[P, R]) -> Callable[P, R]:
    """Mark `function` as a hot loop."""
    elements = 0
    compiled: Any = None

    @wraps(function)
    def run(*args: P.args, **kwargs: P.kwargs) -> R:
        nonlocal elements, compiled
        if compiled is None:
            elements += sum(arg.size for arg in args if isinstance(arg, np.ndarray))
            if elements <= INTERPRETED_ELEMENTS:
                with np.errstate(over="ignore"):  # machine words wrap, as they do when compiled
                    return function(*args, **kwargs)
            compiled = _compile(function)
        result: R = compiled(*args, **kwargs)
        return result

    return run


def _compile(function: Callable[..., Any]) -> Any:
    from numba import njit

    try:
        return njit(cache=True, nogil=True)(function)
    except RuntimeError:  # there is no writable folder for the cache
        return njit(nogil=True)(function)
