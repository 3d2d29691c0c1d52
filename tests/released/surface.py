"""Describe what users can name: modules, classes, arguments, registered names, commands and flags.

A release's `surface.json` is this description of it. Running this file prints that of the qfmc on the path.
"""

import ast
import dataclasses
import enum
import inspect
import json
import textwrap
from importlib import import_module

import typer

MODULES = [
    "qfmc",
    "qfmc.backends",
    "qfmc.backends.devices",
    "qfmc.backends.resources",
    "qfmc.backends.runners",
    "qfmc.cli",
    "qfmc.data",
    "qfmc.data.limits",
    "qfmc.errors",
    "qfmc.files",
    "qfmc.importing",
    "qfmc.ir",
    "qfmc.ir.blocks",
    "qfmc.ir.circuit",
    "qfmc.ir.gates",
    "qfmc.passes",
    "qfmc.sim",
    "qfmc.workbench",
]
"""The packages, and the modules that a manual names. The list only grows, since it serves every release."""
TYPE_ALIASES = {"Array", "Node", "PathLike"}
UNNAMED_BASES = {"Pass", "ReprEnum", "object"}
PROTOCOLS = {"__bool__", "__call__", "__getitem__", "__iter__", "__len__", "_repr_html_", "_repr_svg_"}


def public_names(module):
    """`__all__`, or else what the module defines without an underscore."""
    if hasattr(module, "__all__"):
        return module.__all__
    nodes = ast.parse(inspect.getsource(module)).body
    names = [node.name for node in nodes if isinstance(node, ast.FunctionDef | ast.ClassDef)]
    names += [node.target.id for node in nodes if isinstance(node, ast.AnnAssign)]
    names += [getattr(node.targets[0], "id", "_") for node in nodes if isinstance(node, ast.Assign)]
    return [name for name in names if not name.startswith("_") and name not in TYPE_ALIASES]


def arguments(function):
    """Each argument as `[name, kind]`, followed by its default if it has one."""
    described = []
    for each in inspect.signature(function).parameters.values():
        default = each.default
        if default is each.empty:
            described.append([each.name, each.kind.name])
        else:
            is_plain = default is None or isinstance(default, int | float | str | tuple)
            described.append([each.name, each.kind.name, repr(default) if is_plain else "..."])
    return described


def is_ours(kind):
    return kind.__module__.partition(".")[0] == "qfmc"


def attributes(kind):
    """The public members that qfmc gives a class, with those that its methods set on `self`."""
    names = set()
    for base in filter(is_ours, kind.__mro__):
        names.update(vars(base), getattr(base, "__dataclass_fields__", ()))
        for node in ast.walk(ast.parse(textwrap.dedent(inspect.getsource(base)))):
            if isinstance(node, ast.Attribute) and ast.unparse(node.value) == "self":
                names.update([node.attr] if isinstance(node.ctx, ast.Store) else [])
    return sorted(name for name in names if not name.startswith("_") or name in PROTOCOLS)


def members(path, kind):
    for name in attributes(kind):
        member = getattr(kind, name, None)
        if isinstance(member, enum.Enum):
            yield f"{path}.{name}", {"value": member.value}
        elif inspect.isfunction(member) or inspect.ismethod(member):
            yield f"{path}.{name}", {"arguments": arguments(member)}
        else:  # a field may become a property
            yield f"{path}.{name}", {}


def describe(path, value):
    if inspect.isclass(value):
        entry = {"bases": [base.__name__ for base in value.__mro__[1:] if base.__name__ not in UNNAMED_BASES]}
        if inspect.isfunction(value.__init__) and not issubclass(value, enum.Enum):
            entry["arguments"] = arguments(value)
        if dataclasses.is_dataclass(value):
            entry["dataclass"] = True
        yield path, entry
        yield from members(path, value)
    elif inspect.isfunction(value):
        yield path, {"arguments": arguments(value)}
    else:
        yield path, {}
        if is_ours(type(value)):
            yield from members(path, type(value))


def names():
    for module in map(import_module, MODULES):
        for name in public_names(module):
            yield from describe(f"{module.__name__}.{name}", getattr(module, name))


def registered():
    from qfmc.backends import BACKENDS, ENGINES
    from qfmc.backends.devices import PROFILES
    from qfmc.data import EXAMPLES, INPUT_FORMATS
    from qfmc.ir import BLOCKS
    from qfmc.passes import LOWERINGS, PASSES

    for name, kind in PASSES.items():
        yield f"pass {name}", {"arguments": arguments(kind)}
    groups = {
        "block": BLOCKS,
        "device": PROFILES,
        "lowering": LOWERINGS,
        "target": BACKENDS,
        "engine": ENGINES,
        "example": EXAMPLES,
        "input format": INPUT_FORMATS,
    }
    for group, entries in groups.items():
        for name in entries:
            yield f"{group} {name}", {}


def commands():
    from qfmc.cli.app import app

    root = typer.main.get_command(app)
    for path, command in [("$ qfmc", root), *((f"$ qfmc {n}", c) for n, c in root.commands.items())]:
        positions = [each for each in command.params if each.param_type_name == "argument"]
        yield path, {}
        for position, each in enumerate(positions, 1):
            yield f"{path} argument {position}", {"required": each.required}
        for each in command.params:
            if each not in positions:
                entry = {"flag": each.is_flag, "repeats": each.multiple, "required": each.required}
                for flag in each.opts + each.secondary_opts:
                    yield f"{path} {flag}", entry | {"default": repr(each.default)}


def surface():
    return dict(sorted([*names(), *registered(), *commands()], key=lambda pair: pair[0]))


if __name__ == "__main__":
    print("{", ",\n".join(f'"{k}": {json.dumps(v)}' for k, v in surface().items()), "}", sep="\n")
