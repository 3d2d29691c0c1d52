"""Every public class, function, method and property says what it is."""

import ast
import inspect
import textwrap
from functools import cached_property
from importlib import import_module

import pytest

PACKAGES = [
    "qfmc",
    "qfmc.backends",
    "qfmc.backends.devices",
    "qfmc.backends.resources",
    "qfmc.cli",
    "qfmc.data",
    "qfmc.ir",
    "qfmc.passes",
    "qfmc.sim",
    "qfmc.workbench",
]


def is_ours(value):
    return getattr(value, "__module__", "").partition(".")[0] == "qfmc"


def has_docstring(value):
    """Read from the source, so that an inherited docstring or a dataclass's generated one does not count."""
    return bool(ast.get_docstring(ast.parse(textwrap.dedent(inspect.getsource(value))).body[0]))


def function_of(member):
    if isinstance(member, property):
        return member.fget
    return member.func if isinstance(member, cached_property) else getattr(member, "__func__", member)


def definitions(value):
    """`value` and, if it is a class, the public methods and properties that qfmc gives it."""
    yield value
    for base in filter(is_ours, getattr(value, "__mro__", ())):
        members = (function_of(member) for name, member in vars(base).items() if not name.startswith("_"))
        yield from filter(inspect.isfunction, members)


def is_described(module, name):
    """Whether a string follows the assignment of a constant, in `module` or where that imports it from."""
    nodes = ast.parse(inspect.getsource(module)).body
    for node, following in zip(nodes, [*nodes[1:], None], strict=True):
        if isinstance(node, ast.ImportFrom) and name in [alias.name for alias in node.names]:
            return is_described(import_module(node.module), name)
        if isinstance(node, ast.Assign | ast.AnnAssign):
            target = node.targets[0] if isinstance(node, ast.Assign) else node.target
            if ast.unparse(target) == name:
                return isinstance(following, ast.Expr) and isinstance(following.value, ast.Constant)
    return False


@pytest.mark.parametrize("package", PACKAGES)
def test_every_public_name_has_a_docstring(package):
    module, missing = import_module(package), set()
    for name in module.__all__:
        value = getattr(module, name)
        if inspect.isclass(value) or inspect.isfunction(value):
            missing |= {each.__qualname__ for each in definitions(value) if not has_docstring(each)}
        elif not is_described(module, name):
            missing.add(name)
    assert not missing, ", ".join(sorted(missing))
