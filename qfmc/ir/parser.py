"""Read the text form of a program. Every error gives its line and column."""

import re
from dataclasses import MISSING, fields
from typing import Any

import numpy as np

from qfmc.errors import InputError, ProgramError
from qfmc.ir import limits
from qfmc.ir.blocks import BLOCKS, Block
from qfmc.ir.builder import Builder
from qfmc.ir.printer import FORMAT_VERSION
from qfmc.ir.program import Program
from qfmc.ir.registers import NAME, Bits
from qfmc.ir.table import Table

_TOKEN = re.compile(
    r"(?:[ \t]|//[^\r\n]*)*(\r\n|[\r\n]|->|[A-Za-z_][A-Za-z0-9_]*|-?[0-9]+(?:\.[0-9]*)?(?:e[-+]?[0-9]+)?|.|$)"
)
_SIZE_DIGITS, _CONSTANT_DIGITS = 19, 4000
"""A size fits a machine word. A constant may be as long as Python converts by default."""
_LINE_ENDS = ("\n", "\r", "\r\n")


def parse(text: str) -> Program:
    """The program that `text` describes; `parse(str(program)) == program`."""
    parser = _Parser(text.removeprefix("\ufeff"))
    try:
        return parser.program()
    except InputError as error:
        before = re.split(r"\r\n|\r|\n", parser.text[: parser.blame])
        raise type(error)(f"line {len(before)}, column {len(before[-1]) + 1}: {error}") from None


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.builder = Builder()
        self.tables: dict[str, Table] = {}
        self.words = {
            word: (kind, given) for kind in BLOCKS.values() for word, given in kind.spellings().items()
        }
        """The first word of each kind of block, with the fields that it implies."""
        self.token = ""
        self.start = self.end = 0
        self.blame = 0
        """Where an error raised now would be: the start of the last token taken, or of its statement."""
        self.take()

    def take(self) -> str:
        match = _TOKEN.match(self.text, self.end)
        assert match is not None
        taken, self.blame = self.token, self.start
        self.token, self.start, self.end = match[1], match.start(1), match.end()
        return taken

    def accept(self, token: str) -> bool:
        found = self.token == token
        if found:
            self.take()
        return found

    def fail(self, wanted: str) -> ProgramError:
        self.blame = self.start
        found = "the end of the line" if self.token in ("", *_LINE_ENDS) else repr(self.token[:30])
        return ProgramError(f"expected {wanted}, found {found}")

    def expect(self, token: str) -> None:
        if not self.accept(token):
            raise self.fail(repr(token))

    def skip_lines(self) -> None:
        while self.token in _LINE_ENDS:
            self.take()

    def name(self) -> str:
        if not NAME.fullmatch(self.token):
            raise self.fail("a name")
        return self.take()

    def number(self, digits: int = _SIZE_DIGITS) -> int:
        if not re.fullmatch(f"[0-9]{{1,{digits}}}", self.token):
            raise self.fail(f"a whole number of at most {digits:,} digits")
        return int(self.take())

    def program(self) -> Program:
        self.skip_lines()
        if not self.accept("qfmc"):
            raise self.fail(f"the first line of IR text, 'qfmc {FORMAT_VERSION}'")
        if (version := self.number()) != FORMAT_VERSION:
            raise ProgramError(f"this is IR version {version}, and qfmc reads {FORMAT_VERSION}; upgrade qfmc")
        self.statements("")
        return self.builder.build()

    def statements(self, closing: str) -> None:
        self.skip_lines()
        while not self.accept(closing):
            if not self.token:
                raise self.fail("'}'")
            self.statement()
            if self.token not in ("", "}", *_LINE_ENDS):
                raise self.fail("the end of the line")
            self.skip_lines()

    def braces(self) -> None:
        self.expect("{")
        self.statements("}")

    def statement(self) -> None:
        start, word = self.start, self.name()
        if word in ("input", "output", "work"):
            name = self.name()
            self.expect("[")
            width = self.number()
            self.expect("]")
            self.blame = start
            getattr(self.builder, word)(name, width)
        elif word == "table":
            self.table()
        elif word in ("release", "measure") or (word == "garbage" and word not in self.words):
            for bits in self.operands() or [self.operand()]:
                getattr(self.builder, word)(bits)
        elif word == "gphase" and word not in self.words:  # a user's block may have had the word first
            self.builder.gphase(self.single_value())
        elif word == "within":
            with self.builder.within():
                self.braces()
            self.skip_lines()
            self.expect("apply")
            with self.builder.apply():
                self.braces()
        elif word == "repeat":
            with self.builder.repeat(self.number()):
                self.braces()
        elif word in self.words:
            self.block(word, start, *self.words[word])
        else:
            known = ", ".join(
                word for word, (kind, _) in self.words.items() if kind.is_planned or not kind.implied
            )
            raise ProgramError(
                f"unknown statement {word[:30]!r}; the blocks are {known} and gates. For another, "
                "install the package that has it, or add it to BLOCKS"
            )

    def block(self, word: str, start: int, kind: type[Block], implied: dict[str, Any]) -> None:
        sources = self.operands()
        targets = self.operands() if self.accept("->") else ()
        known = {field.name: field for field in fields(kind)[2:] if field.name not in kind.implied}
        attributes = dict(implied)
        while NAME.fullmatch(self.token):
            key = self.name()
            if key not in known or key in attributes:
                raise ProgramError(
                    f"{word} takes {', '.join(known) or 'no attribute'}, each once, not {key!r}"
                )
            self.expect("=")
            attributes[key] = self.value()
        self.blame = start
        for key, field in known.items():
            if field.default is MISSING and field.default_factory is MISSING and key not in attributes:
                raise ProgramError(f"{word} needs {key}=")
            if isinstance(field.default, bool) and not isinstance(attributes.get(key, False), bool):
                raise ProgramError(f"{key} must be true or false")
        self.builder.add(kind(sources, targets, **attributes))

    def operands(self) -> tuple[Bits, ...]:
        found = [self.operand()] if NAME.fullmatch(self.token) else []
        while found and self.accept(","):
            found.append(self.operand())
        return tuple(found)

    def operand(self) -> Bits:
        bits = self.builder.named(self.name())
        if not self.accept("["):
            return bits
        runs: list[Bits] = []
        while not runs or self.accept(","):
            first = self.number()
            runs.append(bits[first : self.number()] if self.accept(":") else bits[first])
        self.expect("]")
        return runs[0] if len(runs) == 1 else bits.pick(place for run in runs for place in run.places)

    def value(self) -> Any:
        if not self.accept("["):
            return self.single_value()
        values: list[Any] = []
        while not self.accept("]"):
            if values:
                self.expect(",")
            self.skip_lines()
            values.append(self.single_value())
            self.skip_lines()
        return tuple(values)

    def single_value(self) -> Any:
        if self.token in ("true", "false"):
            return self.take() == "true"
        if self.token in self.tables:
            return self.tables[self.take()]
        if self.token.isdigit():
            return self.number(_CONSTANT_DIGITS)
        if re.fullmatch(r"-[0-9]{1,19}", self.token):
            return int(self.take())
        if re.match(r"-?[0-9]", self.token):
            return float(self.take())
        raise self.fail("a number, true, false or the name of a table declared above")

    def table(self) -> None:
        name = self.name()
        if name in self.tables:
            raise ProgramError(f"there is already a table called '{name}'")
        self.expect("[")
        rows = self.number()
        self.expect(",")
        columns = self.number()
        self.expect("]")
        if not rows:
            raise ProgramError(f"table '{name}' needs a row")
        limits.require_within(f"the number of rows of '{name}'", rows, limits.CANDIDATES, "use less data")
        self.expect("{")
        self.skip_lines()
        digits = []
        for _ in range(rows if columns else 0):
            if len(self.token) != columns or self.token.strip("01"):
                raise self.fail(f"one of {rows} rows of {columns} 0s and 1s")
            digits.append(self.take())
            self.skip_lines()
        self.expect("}")
        self.tables[name] = Table.of(digits) if columns else Table(np.zeros((rows, 0), np.uint64), 0)
