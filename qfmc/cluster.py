"""Spread independent pieces of work, in this process or on a Dask cluster, with the same results."""

import logging
import os
import pickle
import time
import warnings
from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import Any, Protocol, TypeVar

import qfmc
from qfmc.errors import InputError, LimitError, QfmcError, QfmcWarning
from qfmc.extras import require

__all__ = ["Cluster", "Mapper", "connect", "on_threads", "open_cluster", "packed", "serially"]

S = TypeVar("S")
P = TypeVar("P")
R = TypeVar("R")

CONNECT_SECONDS = 10.0
"""How long to wait for a scheduler to answer, and for a first worker before saying that there is none."""
_POLL_SECONDS = 0.005
"""Short beside a piece of work, and long enough that waiting takes no core."""
_TILES_AHEAD = 1024
"""Enough to keep a large cluster busy, and few enough that a check which fails early wastes little."""
_MOST_THREADS = 4
"""Each holds a piece in memory, and more would mostly wait for the interpreter's lock."""


class Mapper(Protocol):
    """A way to run independent pieces of work that all read one shared value."""

    def __call__(self, work: Callable[[S, P], R], shared: S, pieces: Sequence[P]) -> Iterable[R]:
        """`work(shared, piece)` for each piece, in order."""


def serially(work: Callable[[S, P], R], shared: S, pieces: Sequence[P]) -> Iterable[R]:
    """The `Mapper` that does each piece in this process, when its result is asked for."""
    return (work(shared, piece) for piece in pieces)


def on_threads(work: Callable[[S, P], R], shared: S, pieces: Sequence[P]) -> Iterator[R]:
    """The `Mapper` that uses this machine's cores, or `NUMBA_NUM_THREADS` of them. Kernels run side by side."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    wanted = os.environ.get("NUMBA_NUM_THREADS", "")
    threads = min(len(pieces), int(wanted) if wanted.isdecimal() else min(cores, _MOST_THREADS))
    if threads < 2:
        yield from serially(work, shared, pieces)
        return
    pool = ThreadPoolExecutor(threads)
    started: deque[Future[R]] = deque()
    try:
        for piece in pieces:
            started.append(pool.submit(work, shared, piece))
            if len(started) > 2 * threads:  # one spare piece a thread keeps it busy behind a slow one
                yield started.popleft().result()
        while started:
            yield started.popleft().result()
    finally:
        # After Ctrl-C or an error nobody wants the pieces that are under way, so they are left to end by themselves.
        pool.shutdown(wait=False, cancel_futures=True)


@contextmanager
def connect(scheduler: Any) -> Iterator[Mapper]:
    """A mapper for a Dask scheduler's address or a `distributed.Client`; with None, `serially`."""
    if scheduler is None:
        yield serially
    else:
        with open_cluster(scheduler) as cluster:
            yield cluster


@contextmanager
def open_cluster(scheduler: Any) -> Iterator["Cluster"]:
    """The cluster at an address, or behind the user's own `distributed.Client`, which is left open."""
    if isinstance(scheduler, str) and scheduler.strip():
        distributed = require("distributed", "dask")
        try:
            client = distributed.Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(
                f"cannot reach a Dask scheduler at {scheduler} ({error}); "
                "give --scheduler as tcp://HOST:PORT, and check that it is running"
            ) from None
        for name in "tornado.application", "distributed.client":
            logging.getLogger(name).addFilter(_is_worth_logging)
        try:
            yield Cluster(client)
        finally:
            client.close()  # not `with client`, which would make it the default client meanwhile
    elif not (hasattr(scheduler, "submit") and hasattr(scheduler, "nthreads")):
        raise InputError(f"--scheduler must be an address or a distributed.Client, not {scheduler!r}")
    elif scheduler.asynchronous or scheduler.status != "running":
        raise InputError("the Dask client is closed or asynchronous; give an open, blocking one")
    else:
        yield Cluster(scheduler)


def _is_worth_logging(record: logging.LogRecord) -> bool:
    """Dask logs a traceback if Ctrl-C comes just as it starts a call, or if a client is closed as it reconnects."""
    kind = record.exc_info[0] if record.exc_info else None
    return (
        getattr(kind, "__name__", "") != "CancelledError"
        and "sync.<locals>.cancel" not in record.getMessage()
    )


def packed(value: Any) -> bytes:
    """`value` for `pickle.loads` in another process, with what a script or a notebook defined sent whole."""
    # Numba's copy is always there. The older one that some SDKs hold Dask to loses a dataclass's fields.
    from numba import cloudpickle

    try:
        return bytes(cloudpickle.dumps(value))
    except (pickle.PicklingError, TypeError) as error:
        raise InputError(
            f"cannot send a pass or a lowering to a worker ({error}); use --jobs 0, which needs no worker"
        ) from None


@dataclass(frozen=True, eq=False, repr=False)
class _Parcel:
    """Keeps Dask from searching a value for tasks and keys."""

    value: Any


def _open(shared: bytes) -> _Parcel:
    return _Parcel(pickle.loads(shared))


def _call(version: str, request: bytes, shared: _Parcel | bytes) -> _Parcel:
    if version != qfmc.__version__:
        raise InputError(
            f"a Dask worker has qfmc {qfmc.__version__} and this is {version}; install the same on both"
        )
    work, piece = pickle.loads(request)
    return _Parcel(work((_open(shared) if isinstance(shared, bytes) else shared).value, piece))


class Cluster:
    """A `Mapper` on Dask. The scheduler gives the work of a worker that dies to another."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._killed = require("distributed", "dask").KilledWorker

    def __call__(self, work: Callable[[S, P], R], shared: S, pieces: Sequence[P]) -> Iterator[R]:
        # A task, unlike scattered data, is kept by the scheduler, which makes it again if its worker dies.
        common = self._submit(_open, packed(shared))
        unsent = (self._start(work, common, piece) for piece in pieces)
        sent: deque[Any] = deque()
        try:
            sent.extend(islice(unsent, _TILES_AHEAD))
            while sent:
                yield self._result(self._first_done([sent[0]]))
                sent.popleft().release()
                sent.extend(islice(unsent, 1))
        except self._killed:
            raise LimitError(
                "a piece of the work ended every Dask worker that tried it; give the workers more memory"
            ) from None
        finally:
            for future in [*sent, common]:
                future.release()

    def as_finished(
        self, work: Callable[[S, P], R], shared: S, pieces: Sequence[P]
    ) -> Iterator[tuple[P, R | None]]:
        """Each long piece with its result as soon as there is one, or with None if it ends its workers."""
        # `shared` goes with each piece: as a dependency, it would draw them all to the worker that has it.
        common = packed(shared)
        unsent = ((self._start(work, common, piece), piece) for piece in pieces)
        sent: dict[Any, P] = {}
        try:
            while True:
                # Dask blames a death on all that a worker holds, so none is sent to wait behind another.
                sent.update(islice(unsent, max(0, max(1, self._threads()) - len(sent))))
                if not sent:
                    return
                future = self._first_done(sent)
                try:
                    result = self._result(future)
                except self._killed:
                    result = None
                yield sent.pop(future), result
        finally:
            for future in sent:
                future.release()

    def _start(self, work: Callable[..., Any], shared: Any, piece: Any) -> Any:
        return self._submit(_call, qfmc.__version__, packed((work, piece)), shared)

    def _submit(self, *call: Any) -> Any:
        with self._reporting(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")  # it advises scattering
            return self._client.submit(*call, pure=False)

    def _threads(self) -> int:
        with self._reporting():
            return int(sum(self._client.nthreads().values()))

    def _result(self, future: Any) -> Any:
        with self._reporting():
            return future.result().value

    def _first_done(self, futures: Collection[Any]) -> Any:
        look_at = time.monotonic() + CONNECT_SECONDS
        while (done := next((future for future in futures if future.done()), None)) is None:
            time.sleep(_POLL_SECONDS)
            if self._client.status != "running":
                raise _lost()
            if time.monotonic() > look_at:
                look_at = time.monotonic() + CONNECT_SECONDS
                if not self._threads():  # no error, since a cluster that scales on demand starts with none
                    warnings.warn("the Dask cluster has no workers; waiting for one", QfmcWarning, 1)
                    look_at = float("inf")
        return done

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        """Turn a cluster's own failures into qfmc's errors, and let the errors of the work through."""
        try:
            yield
        except QfmcError:
            raise
        except Exception as error:
            if isinstance(error, CancelledError | OSError) or self._client.status != "running":
                raise _lost() from error
            if isinstance(error, ImportError) or "deserialization of the task graph" in str(error):
                raise InputError(
                    "the Dask cluster cannot load the work; install qfmc, and any package of yours that the "
                    "job uses, on its scheduler and on every worker"
                ) from error
            raise


def _lost() -> QfmcError:
    return QfmcError("lost the Dask scheduler, or it cancelled the work; check the cluster and run again")
