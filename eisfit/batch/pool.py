"""Calls on several processes, with their answers in the order of the calls.

Not concurrent.futures: there, one killed worker breaks the whole pool without saying which call it held.
"""

import logging
import multiprocessing
import os
import queue
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache
from logging.handlers import QueueHandler
from multiprocessing.connection import wait
from types import SimpleNamespace
from typing import Any, NamedTuple

from eisfit.batch.windows import ctrl_c_ignored

AHEAD = 16  # calls per worker that may wait, finished, for an earlier one
READ_AHEAD = 256  # items of a stream
POLL = 0.02  # s; how soon an idle worker gets an item that arrives while others are busy
MOST_WORKERS = 60  # Windows cannot wait on more pipes


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Backlog:
    """The items that are waiting. A stream is read by a thread, so that results go out while it is silent."""

    def __init__(self, items: Iterable[Any]) -> None:
        self.waiting: deque[Any] = deque(items if isinstance(items, list) else ())
        self.ended = isinstance(items, list)
        self._arrivals: queue.Queue[Any] = queue.Queue(READ_AHEAD)
        if not self.ended:
            threading.Thread(target=self._read, args=(items,), daemon=True).start()

    def _read(self, items: Iterable[Any]) -> None:
        try:
            for item in items:
                self._arrivals.put(item)
            self._arrivals.put(None)
        except Exception as error:
            self._arrivals.put(error)

    def refill(self, *, wait: bool) -> None:
        while not self.ended and len(self.waiting) < READ_AHEAD:
            patient = wait and not self.waiting
            try:
                # With a timeout, because on Windows an endless wait ignores Ctrl-C.
                arrival = self._arrivals.get(patient, 0.2)
            except queue.Empty:
                if patient:
                    continue
                return
            if isinstance(arrival, Exception):
                raise arrival
            self.ended = arrival is None
            self.waiting += [arrival] if arrival else []


def _serve(connection: Any, function: Callable[[Any], Any]) -> None:
    """A worker's life. It writes no files, and ends when the parent's end of the pipe closes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    logging.getLogger("eisfit").addHandler(QueueHandler(SimpleNamespace(put_nowait=connection.send)))
    with suppress(EOFError, OSError):
        while True:
            item = connection.recv()
            try:
                answer = function(item)
            except Exception as error:
                answer = error
            connection.send(answer)


class _Call(NamedTuple):
    number: int
    item: Any
    is_retry: bool = False


class Pool:
    """`function` goes to each worker once. `if_killed` answers for an item whose worker died twice."""

    def __init__(self, size: int, function: Callable[[Any], Any], if_killed: Callable[[Any], Any]) -> None:
        self._size, self._function, self._if_killed = min(size, MOST_WORKERS), function, if_killed
        self._processes: dict[Any, Any] = {}  # by connection, as are the calls
        self._calls: dict[Any, _Call] = {}
        self._answers: dict[int, Any] = {}
        self._sent = 0
        self._log_once = cache(logging.getLogger("eisfit").warning)

    def map(self, backlog: Backlog) -> Iterator[Any]:
        """An answer that is an exception is raised."""
        delivered = self._sent
        while backlog.waiting or not backlog.ended or delivered < self._sent:
            backlog.refill(wait=delivered == self._sent)
            while (
                backlog.waiting
                and len(self._calls) < self._size
                and self._sent < delivered + AHEAD * self._size
            ):
                self._send(_Call(self._sent, backlog.waiting.popleft()))
                self._sent += 1
            if delivered in self._answers:
                if isinstance(answer := self._answers.pop(delivered), Exception):
                    raise answer
                delivered += 1
                yield answer
            for connection in (
                wait(list(self._calls), 0 if delivered in self._answers else POLL) if self._calls else ()
            ):
                self._receive(connection)

    def _send(self, call: _Call) -> None:
        idle = [] if call.is_retry else [one for one in self._processes if one not in self._calls]
        connection = idle[0] if idle else self._start()
        self._calls[connection] = call
        with suppress(OSError):  # a dead worker shows when its answer is awaited
            connection.send(call.item)

    def _start(self) -> Any:
        context = multiprocessing.get_context("spawn")
        ours, theirs = context.Pipe()
        process = context.Process(target=_serve, args=(theirs, self._function), daemon=True)
        with ctrl_c_ignored():
            process.start()
        theirs.close()
        self._processes[ours] = process
        return ours

    def _receive(self, connection: Any) -> None:
        call = self._calls.pop(connection)
        try:
            answer = connection.recv()
        except (EOFError, OSError):
            connection.close()
            self._processes.pop(connection).join()
            if not call.is_retry:
                self._log_once("A worker was killed; its work is tried again.")
                return self._send(call._replace(is_retry=True))
            answer = self._if_killed(call.item)
        if isinstance(answer, logging.LogRecord):
            self._log_once(answer.getMessage())
            self._calls[connection] = call
        else:
            self._answers[call.number] = answer

    def close(self) -> None:
        for process in self._processes.values():
            process.terminate()
        for process in self._processes.values():
            process.join()
