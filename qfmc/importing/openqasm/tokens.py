"""The words of an OpenQASM text, read one at a time. The line of a word is worked out only for an error."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import TypeVar

from qfmc.errors import InputError
from qfmc.importing import limits
from qfmc.ir.limits import require_within

T = TypeVar("T")

_TOKEN = re.compile(
    r"""
    (?: ^[ \t]*@[^\W\d][^\n]*  # an annotation, which changes no meaning
      | \s | //[^\n]* | /\*(?s:.*?)\*/
    )*+
    ( \#?pragma[ \t]+braket[ \t]+unitary\b  # a gate, whose matrix and qubits follow
    | (?:\#pragma\b|pragma[ \t])[^\n]*
    | [^\W\d]\w* | \$[0-9]+
    | (?:[0-9][0-9_]*\.?[0-9_]*|\.[0-9][0-9_]*)(?:[eE][-+]?[0-9]+)?
    | "[^"\n]*" | '[^'\n]*' | -> | == | \*\* | \+\+
    | /\*(?s:.*)  # a comment that is never closed
    | . | \Z
    )""",
    re.VERBOSE | re.MULTILINE,
)
"""What is skipped, and then one word. At the end of the text, that word is empty."""


class Tokens:
    """A cursor on the words of `text`."""

    def __init__(self, text: str) -> None:
        self._text = text
        self.words: list[str] = [*_TOKEN.findall(text), ""]
        self.at = 0
        """The position of the next word."""
        self._depth = 0

    @property
    def next(self) -> str:
        """The word that `take` would give; empty at the end."""
        return self.words[self.at]

    def take(self) -> str:
        """The next word, which must not be the end."""
        if not (word := self.words[self.at]):
            raise self.unexpected("more; is it cut short?")
        self.at += 1
        return word

    def accept(self, word: str) -> bool:
        """Take the next word if it is `word`, and say whether it was."""
        if self.words[self.at] != word:
            return False
        self.at += 1
        return True

    def expect(self, word: str) -> None:
        """Take the next word, which must be `word`."""
        if not self.accept(word):
            raise self.unexpected(repr(word))

    def name(self) -> str:
        """Take the next word, which must be a name."""
        if not self.words[self.at].isidentifier():
            raise self.unexpected("a name")
        return self.take()

    def listed(self, item: Callable[[], T], *ends: str) -> list[T]:
        """Items between commas. There may be none, or a comma after the last, if one of `ends` follows."""
        items = []
        while self.words[self.at] not in ends:
            items.append(item())
            if not self.accept(","):
                break
        return items

    def enclosed(self, opening: str, item: Callable[[], T], closing: str) -> list[T]:
        """Such a list between two brackets."""
        self.expect(opening)
        items = self.listed(item, closing)
        self.expect(closing)
        return items

    def skip(self, opening: str, closing: str) -> None:
        """Pass over a pair of brackets and all that they hold, if one comes next."""
        depth = 0
        while depth or self.next == opening:
            depth += {opening: 1, closing: -1}.get(self.take(), 0)
            if not depth:
                break

    @contextmanager
    def nested(self) -> Iterator[None]:
        """For reading what is inside a bracket or a block."""
        self._depth += 1
        require_within("the depth to which brackets nest", self._depth, limits.NESTING, "simplify it")
        yield
        self._depth -= 1

    def unexpected(self, wanted: str) -> InputError:
        """The error for a next word that is not what is `wanted`."""
        found = repr(self.next[:30]) if self.next else "end of the text"
        return InputError(f"unexpected {found}, where OpenQASM has {wanted}")

    def line(self, position: int) -> str:
        """The line of the word at `position`, as an error gives it."""
        found = next(islice(_TOKEN.finditer(self._text), position, None), None)
        start = min(len(self._text.rstrip()), found.start(1) if found else len(self._text))
        return "line " + str(self._text.count("\n", 0, start) + 1)
