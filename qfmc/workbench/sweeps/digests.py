"""Digests that tell one compiler from another: of qfmc's own code, and of all that a plug-in can reach.

A digest that changes without need costs a point's time. One that misses a change reports an old figure as new. So
whatever is in doubt goes in.
"""

import dis
import hashlib
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from importlib.util import find_spec, resolve_name
from pathlib import Path
from types import CodeType, FunctionType, ModuleType, NoneType
from typing import Any

import numpy as np

import qfmc
from qfmc.plugins import Registry

_PACKAGE = Path(qfmc.__file__).parent
"""The folder of qfmc's source."""
_SHOWS_ONLY = (_PACKAGE / "cli", _PACKAGE / "workbench" / "pictures")
"""The code that cannot change a point. All else counts, so a new package is covered without an edit here."""
_INSTALLED = {"site-packages", "dist-packages"}
"""The folders of installed libraries, for whose code the version stands."""
_PLAIN = (NoneType, bool, int, float, complex, str, bytes)
"""The types that `repr` spells in full."""
_PICKLE_PROTOCOL = 4
"""The newest in which an array gives its content as bytes."""


def _source_digest() -> str:
    digest = hashlib.sha256()
    for path in sorted(_PACKAGE.rglob("*.py")):
        if not any(map(path.is_relative_to, _SHOWS_ONLY)):
            with suppress(FileNotFoundError):  # an editor's lock is a link to nowhere
                digest.update(path.read_bytes() + path.relative_to(_PACKAGE).as_posix().encode())
    return digest.hexdigest()


_AS_IMPORTED = _source_digest()
"""After an edit, a notebook still runs the code that it imported, while its workers run what is on disk."""


def compiler_digest(plugins: Mapping[tuple[str, str], Any]) -> str:
    """Changes with qfmc's source, with NumPy, which draws the samples, and with the registered plug-ins."""
    named = [(key, plugin_digest(plugins[key])) for key in sorted(plugins)]
    return plugin_digest([qfmc.__version__, _AS_IMPORTED, _source_digest(), np.__version__, named])


def plugin_digest(plugin: Any) -> str:
    """Changes with the code of `plugin`, and with the functions, classes, modules and values that it names.

    The rest of its script is left out, so a script may ask for more points and keep those that it has.
    """
    home = _top_package(getattr(plugin, "__module__", None))
    digest, waiting = hashlib.sha256(), [plugin]
    seen: dict[int, tuple[int, Any]] = {}  # its turn, and the value itself, or another could take its id
    while waiting:
        value = waiting.pop()
        if type(value) in _PLAIN:
            digest.update(f"{value!r}\n".encode())
        elif type(value) is tuple:  # whether equal tuples are one object is an accident
            waiting += [len(value), *value]
        elif id(value) not in seen:
            seen[id(value)] = len(seen), value
            waiting += [type(value).__name__, tuple(_parts(value, home))]
        else:
            waiting.append(seen[id(value)][0])
    return digest.hexdigest()


def _parts(value: Any, home: str) -> Iterable[Any]:
    """What the behaviour of `value` follows from. `home` is the package that the plug-in comes from."""
    if isinstance(value, ModuleType):
        return _version(value.__name__, home) or _members(value)
    if isinstance(value, FunctionType):
        return _function_parts(value, home)
    if isinstance(value, type):
        return value.__qualname__, _version(value.__module__, home) or (value.__bases__, _members(value))
    if isinstance(value, CodeType):  # without its line numbers, which move when the script above it grows
        return value.co_code, value.co_consts, value.co_names, value.co_varnames, value.co_exceptiontable
    if isinstance(value, Registry):  # its entries are qfmc's own, or plug-ins with digests of their own
        return (value.kind,)
    if type(value) in (set, frozenset):
        return sorted(value, key=repr)
    if isinstance(value, property):
        return (value.fget,)
    if isinstance(value, cached_property):
        return (value.func,)
    if "__wrapped__" in dir(value):  # a cache, a kernel or a static method
        return type(value), value.__wrapped__
    with suppress(Exception):  # any other object is what a pickle would hold of it
        state = value.__reduce_ex__(_PICKLE_PROTOCOL)
        return [tuple(part) if isinstance(part, Iterator) else part for part in state]
    return value.items() if isinstance(value, Mapping) else ()  # a lock, an open file or the like


def _function_parts(function: FunctionType, home: str) -> Iterator[Any]:
    yield function.__qualname__
    for cell in function.__closure__ or ():  # a library's decorator keeps the user's function here
        with suppress(ValueError):  # not yet filled
            yield cell.cell_contents
    scope = function.__globals__
    if version := _version(scope.get("__name__"), home):
        yield version
        return
    yield from (function.__code__, function.__defaults__, function.__kwdefaults__, vars(function))
    steps = list(_instructions(function.__code__))
    for position, step in enumerate(steps):
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
            yield scope.get(step.argval)
        elif step.opname == "IMPORT_NAME":  # the two steps before it give its leading dots and its names
            dots, names = (before.argval for before in steps[position - 2 : position])
            with suppress(Exception):  # an import that fails will fail the point too
                module = resolve_name("." * dots + step.argval, scope.get("__package__"))
                yield from _imported_late(module, names or ())


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from (step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG")
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _instructions(inner)


def _imported_late(module: str, names: Iterable[str]) -> Iterator[bytes]:
    """The source of a module that a function imports when it runs, and which may not be loaded yet."""
    spec = None if _is_fixed(module) else find_spec(module)
    if spec is not None:
        if spec.has_location and spec.origin:
            yield Path(spec.origin).read_bytes()
        for name in names if spec.submodule_search_locations else ():
            yield from _imported_late(f"{module}.{name}", ())


def _members(owner: type | ModuleType) -> tuple[tuple[str, Any], ...]:
    """What the author wrote into a class or a module, without Python's own bookkeeping."""
    return tuple(
        (name, member)
        for name, member in vars(owner).items()
        if not name.startswith("__") or isinstance(member, FunctionType)
    )


def _version(module: str | None, home: str) -> tuple[str, str] | None:
    """The name and version of a library's module, or None for the user's own code, which is read."""
    top = _top_package(module)
    package = sys.modules.get(top)
    version = str(getattr(package, "__version__", ""))
    installed = _INSTALLED.intersection(Path(getattr(package, "__file__", None) or "").parts)
    return (str(module), version) if _is_fixed(top) or (installed and version and top != home) else None


def _is_fixed(module: str) -> bool:
    """Whether a module is Python's own, or qfmc's, which has its own digest."""
    return (top := _top_package(module)) == "qfmc" or top in sys.stdlib_module_names


def _top_package(module: str | None) -> str:
    return str(module).partition(".")[0]
