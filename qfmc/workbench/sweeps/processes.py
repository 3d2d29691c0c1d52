"""Local worker processes.

`multiprocessing` would either fork, which is unsafe beside threads, or run the user's script again in each
worker, which needs a `__main__` guard. These workers import qfmc alone, and one that dies takes only its own
piece of work with it.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from queue import SimpleQueue
from typing import IO, Any, TypeVar

from qfmc.cluster import packed
from qfmc.errors import InputError

S = TypeVar("S")
P = TypeVar("P")
R = TypeVar("R")

_NO_WORKERS = "use --jobs 0, which needs no worker"
"""The way round any trouble with workers."""


def cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Processes:
    """Up to `count` workers, each started when it is first needed. With none, work runs in this process."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._threads = ThreadPoolExecutor(max(1, count))
        self._workers: dict[int, subprocess.Popen[bytes]] = {}
        """By the thread that talks to it."""
        self._lock = threading.Lock()
        self._closed = False

    def as_finished(
        self, work: Callable[[S, P], R], shared: S, pieces: Sequence[P]
    ) -> Iterator[tuple[P, R | None]]:
        """Each piece with its result as soon as there is one, or with None if its worker died."""
        if not self._count:
            yield from ((piece, work(shared, piece)) for piece in pieces)
        elif pieces:
            common = packed((work, shared))
            sent = {self._threads.submit(self._ask, common, packed(piece)): piece for piece in pieces}
            yield from ((sent[future], future.result()) for future in as_completed(sent))

    def close(self) -> None:
        """End the workers at once, also in the middle of their work."""
        with self._lock:
            self._closed = True
            for worker in self._workers.values():
                worker.kill()
        self._threads.shutdown(cancel_futures=True)
        for worker in self._workers.values():
            _bury(worker)

    def _ask(self, *request: bytes) -> Any:
        thread = threading.get_ident()
        with self._lock:
            if self._closed:
                return None
            if thread not in self._workers:
                self._workers[thread] = _start()
            worker = self._workers[thread]
        assert worker.stdin is not None and worker.stdout is not None
        try:
            pickle.dump(request, worker.stdin)
            worker.stdin.flush()
            reply = pickle.load(worker.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            with self._lock:
                _bury(self._workers.pop(thread))
            return None
        if isinstance(reply, InputError):
            raise reply
        return reply


def _start() -> "subprocess.Popen[bytes]":
    path = os.pathsep.join(str(folder) or os.curdir for folder in sys.path)
    try:
        return subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ, "PYTHONPATH": path},
            # Ctrl-C is for this process alone, which then ends the workers.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
    except OSError as error:
        raise InputError(f"cannot start a worker process ({error.strerror}); {_NO_WORKERS}") from None


def _bury(worker: "subprocess.Popen[bytes]") -> None:
    worker.kill()
    with suppress(OSError), worker:  # leaving closes the pipes, which may hold a request that was never read
        pass
    worker.wait()


def serve() -> None:
    """The worker's side: answer requests from standard input until it closes."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a plug-in prints must not end up among the replies
    requests: SimpleQueue[tuple[bytes, bytes]] = SimpleQueue()
    threading.Thread(target=_listen, args=(os.fdopen(os.dup(0), "rb"), requests), daemon=True).start()
    while True:
        request = requests.get()
        try:
            (work, shared), piece = map(pickle.loads, request)
        except Exception as error:
            reply = InputError(f"a worker process cannot load a plug-in ({error}); {_NO_WORKERS}")
        else:
            reply = work(shared, piece)
        sys.stdout.flush()
        with suppress(BrokenPipeError):
            pickle.dump(reply, replies)
            replies.flush()


def _listen(stream: IO[bytes], requests: "SimpleQueue[tuple[bytes, bytes]]") -> None:
    try:
        while True:
            requests.put(pickle.load(stream))
    finally:
        os._exit(0)  # the parent has gone, perhaps by a kill, so stop in the middle of the work too
