"""Write a program in the text form that `qfmc.ir.parse` reads."""

from collections.abc import Iterator
from dataclasses import fields
from typing import TYPE_CHECKING, Any

from qfmc.ir.statements import Allocate, Body, Release, Repeat, Within
from qfmc.ir.table import Table

if TYPE_CHECKING:
    from qfmc.ir.program import Program

FORMAT_VERSION = 1
"""The version on the first line of IR text. New kinds of block do not change it."""

_BRIEF = 12
"""How many rows, numbers or statements in a row a brief print shows."""


def print_program(program: "Program", brief: bool = False) -> Iterator[str]:
    """Yield the lines of the text form. A brief print leaves out long parts, and cannot be parsed."""
    printer = _Printer(brief)
    lines = list(printer.statements(program.body, ""))
    yield f"qfmc {FORMAT_VERSION}\n"
    for register in program.registers:
        yield f"{register.role} {register.name}[{register.width}]\n"
    for table, name in printer.tables.items():
        yield f"table {name}[{table.rows}, {table.columns}] {{\n"
        if brief and (table.rows > _BRIEF or table.columns > 100):
            yield "  ...\n"
        elif table.columns:
            for row in range(table.rows):
                digits = Table(table.words[row : row + 1], table.columns).bits() + ord("0")
                yield f"  {digits.tobytes().decode()}\n"
        yield "}\n"
    yield from lines
    if program.global_phase:
        yield f"gphase {program.global_phase!r}\n"
    for word, operands in ("garbage", program.garbage), ("measure", program.measured):
        if operands:
            yield f"{word} {', '.join(map(str, operands))}\n"


class _Printer:
    def __init__(self, brief: bool) -> None:
        self.brief = brief
        self.tables: dict[Table, str] = {}

    def statements(self, body: Body, indent: str) -> Iterator[str]:
        shown = body[: 4 * _BRIEF] if self.brief else body
        for statement in shown:
            if isinstance(statement, Allocate):
                yield f"{indent}work {statement.register.name}[{statement.register.width}]\n"
            elif isinstance(statement, Release):
                yield f"{indent}release {statement.register.name}\n"
            elif isinstance(statement, Within):
                yield f"{indent}within {{\n"
                yield from self.statements(statement.compute, indent + "  ")
                yield f"{indent}}} apply {{\n"
                yield from self.statements(statement.apply, indent + "  ")
                yield f"{indent}}}\n"
            elif isinstance(statement, Repeat):
                yield f"{indent}repeat {statement.times} {{\n"
                yield from self.statements(statement.body, indent + "  ")
                yield f"{indent}}}\n"
            else:
                attributes = "".join(
                    f" {field.name}={self.value(getattr(statement, field.name))}"
                    for field in fields(statement)[2:]
                    if field.name not in statement.implied and getattr(statement, field.name) != field.default
                )
                yield f"{indent}{statement}{attributes}\n"
        if len(shown) < len(body):
            yield f"{indent}...\n"

    def value(self, value: Any) -> str:
        if isinstance(value, Table):
            return self.tables.setdefault(value, f"t{len(self.tables)}")
        if isinstance(value, tuple):
            shown = value[:_BRIEF] if self.brief else value
            more = ["..."] if len(shown) < len(value) else []
            return f"[{', '.join([*map(self.value, shown), *more])}]"
        return str(value).lower()
