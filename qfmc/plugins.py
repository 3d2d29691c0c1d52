"""Named things that other packages can add to through entry points."""

from collections.abc import Iterator, Mapping
from importlib.metadata import entry_points
from typing import TypeVar
from warnings import warn

from qfmc.errors import InputError, QfmcWarning

T = TypeVar("T")


class Registry(Mapping[str, T]):
    """The built-in entries of one kind, and those that installed packages declare in an entry-point group."""

    def __init__(self, kind: str, group: str, built_in: Mapping[str, T]) -> None:
        self.kind, self.group = kind, group
        self._entries = dict(built_in)
        self._searched = False

    def register(self, name: str, entry: T) -> None:
        """Add an entry for this process only, as a script or a notebook would."""
        self._entries[name] = entry

    def unregister(self, name: str) -> None:
        del self._entries[name]

    def find(self, name: str) -> T:
        """Return the entry called `name`, or raise an error that lists the choices."""
        if name not in self:
            raise InputError(f"unknown {self.kind} {name!r}; choose one of {', '.join(self)}")
        return self[name]

    def _all(self) -> dict[str, T]:
        if not self._searched:
            self._searched = True
            for point in entry_points(group=self.group):
                try:
                    self._entries.setdefault(point.name, point.load())
                except Exception as error:  # one broken package must not take the compiler down
                    warn(f"the {self.kind} {point.name!r} failed to load: {error}", QfmcWarning, stacklevel=2)
        return self._entries

    def __getitem__(self, name: str) -> T:
        return self._entries[name] if name in self._entries else self._all()[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._all())

    def __len__(self) -> int:
        return len(self._all())
