"""What `.qc` and `.real` share: a line for each gate, `#` for comments, and qubits that have names."""

from collections.abc import Iterator, Sequence

from qfmc.errors import InputError


def worded_lines(text: str) -> Iterator[tuple[int, list[str]]]:
    """The number and the words of each line that has any. Some files close a line with a semicolon."""
    for number, line in enumerate(text.split("\n"), 1):
        if words := line.partition("#")[0].rstrip().rstrip(";").replace(",", " ").split():
            yield number, words


def numbered(names: Sequence[str], line: int) -> dict[str, int]:
    """The position of each of the `names` that a line declares."""
    numbers = {name: position for position, name in enumerate(names)}
    if len(numbers) < len(names):
        twice = next(name for position, name in enumerate(names) if numbers[name] != position)
        raise InputError(f"line {line}: {twice[:40]!r} is declared twice; give each qubit its own name")
    return numbers


def qubits_named(names: Sequence[str], numbers: dict[str, int], line: int) -> list[int]:
    """The qubit of each name."""
    for name in names:
        if name not in numbers:
            raise InputError(f"line {line}: there is no qubit called {name[:40]!r}; declare it first")
    return [numbers[name] for name in names]
