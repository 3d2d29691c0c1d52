"""Spread independent pieces of work, in this process or on a Dask cluster, with the same results."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Protocol, TypeVar

from qfmc.errors import InputError
from qfmc.extras import require

S = TypeVar("S")
P = TypeVar("P")
R = TypeVar("R")

CONNECT_SECONDS = 10


class Mapper(Protocol):
    def __call__(self, work: Callable[[S, P], R], shared: S, pieces: Sequence[P]) -> Iterable[R]:
        """`work(shared, piece)` for each piece, in order."""


def serially(work: Callable[[S, P], R], shared: S, pieces: Sequence[P]) -> Iterable[R]:
    return (work(shared, piece) for piece in pieces)


@contextmanager
def connect(scheduler: Any) -> Iterator[Mapper]:
    """A mapper for a Dask scheduler's address or a `distributed.Client`; with None, `serially`."""
    if scheduler is None:
        yield serially
    elif isinstance(scheduler, str):
        try:
            client = require("distributed", "dask").Client(
                scheduler, timeout=CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError) as error:
            raise InputError(
                f"cannot reach a Dask scheduler at {scheduler} ({error}); check --scheduler"
            ) from None
        with client:
            yield _OnCluster(client)
    elif hasattr(scheduler, "submit") and hasattr(scheduler, "scheduler_info"):
        yield _OnCluster(scheduler)
    else:
        raise InputError(f"scheduler must be an address or a distributed.Client, not {scheduler!r}")


class _Opaque:
    """Keeps Dask from searching a payload for tasks and keys."""

    def __init__(self, value: Any) -> None:
        self.value = value


def _open(parcel: _Opaque) -> _Opaque:
    return parcel


def _call(work: Callable[[Any, Any], Any], shared: _Opaque, piece: _Opaque) -> Any:
    return work(shared.value, piece.value)


class _OnCluster:
    def __init__(self, client: Any) -> None:
        self._client = client

    def __call__(self, work: Callable[[S, P], R], shared: S, pieces: Sequence[P]) -> Iterator[R]:
        # A task, unlike scattered data, is kept by the scheduler, which makes it again if its worker dies.
        common = self._client.submit(_open, _Opaque(shared), pure=False)
        futures = [self._client.submit(_call, work, common, _Opaque(piece), pure=False) for piece in pieces]
        try:
            for future in futures:
                yield future.result()
        finally:
            self._client.cancel([*futures, common])
