"""Hot loops: interpreted while the work is small, compiled by Numba once it is not.

Importing Numba and loading a kernel takes longer than a small job, so small jobs never pay for it.
A kernel is a plain function over NumPy arrays and numbers that calls no other kernel. It takes its
work space as arguments, because allocating inside would double the time that it takes to compile.
"""

import gc
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from time import perf_counter
from typing import Any, ParamSpec, TypeVar

import numpy as np

P = ParamSpec("P")
R = TypeVar("R")

_SMALL_CALL = 30_000
"""The most array elements that an interpreted call may be given."""
_SMALL_QUADRATIC_CALL = 1_000
"""The same for a quadratic kernel: some 100 entries with their work space, and so 5,000 comparisons."""
_PATIENCE = 0.25
"""The seconds that a kernel may spend interpreted, or a quarter of them once Numba is loaded anyway."""

BIT_FINDER = np.uint64(0x03F79D71B4CB0A89)
"""A de Bruijn sequence: times a word with a single one, its top six bits differ for each place of that one."""
BIT_AT = np.argsort(BIT_FINDER << np.arange(64, dtype=np.uint64) >> np.uint64(58))
"""The place of the one, by those six bits. Kernels have no instruction for it."""


def kernel(function: Callable[P, R]) -> Callable[P, R]:
    """Mark `function` as a hot loop whose work follows the size of its arrays."""
    return _hot(function, _SMALL_CALL)


def quadratic_kernel(function: Callable[P, R]) -> Callable[P, R]:
    """Mark `function` as a hot loop that compares each entry of its arrays with every other."""
    return _hot(function, _SMALL_QUADRATIC_CALL)


def bit_kernel(function: Callable[P, R]) -> Callable[P, R]:
    """Mark `function` as a hot loop whose first argument holds words, and whose work may follow their bits."""
    return _hot(function, _SMALL_CALL, first_weighs=64)


def _hot(function: Callable[P, R], small: int, first_weighs: int = 1) -> Callable[P, R]:
    spent = 0.0
    compiled: Any = None

    @wraps(function)
    def run(*args: P.args, **kwargs: P.kwargs) -> R:
        nonlocal spent, compiled
        if compiled is None:
            sizes = [arg.size for arg in args if isinstance(arg, np.ndarray)]
            is_small = first_weighs * sum(sizes[:1]) + sum(sizes[1:]) <= small
            if is_small and spent < _PATIENCE / (4 if "numba" in sys.modules else 1):
                start = perf_counter()
                with np.errstate(over="ignore"):  # machine words wrap, as they do when compiled
                    interpreted = function(*args, **kwargs)
                spent += perf_counter() - start
                return interpreted
            with _no_collection():
                compiled = _compile(function)
                compiled.compile(tuple(map(compiled.typeof_pyval, args)))
        result: R = compiled(*args, **kwargs)
        return result

    return run


@contextmanager
def _no_collection() -> Iterator[None]:
    """Numba makes so many lasting objects that collecting takes a sixth of its start-up."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _compile(function: Callable[..., Any]) -> Any:
    from numba import njit

    try:
        return njit(cache=True, nogil=True, no_cfunc_wrapper=True)(function)
    except RuntimeError:  # there is no writable folder for the cache
        return njit(nogil=True)(function)
