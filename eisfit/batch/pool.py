"""Jobs on several processes, with their outcomes in the order of the jobs.

Not concurrent.futures: there, one killed worker breaks the whole pool without saying which job it held.
"""

import logging
import multiprocessing
import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from multiprocessing.connection import wait
from typing import Any

from eisfit.batch.job import Outcome, Plan, Work, failures
from eisfit.batch.runner import run_job
from eisfit.batch.windows import console_ignoring_ctrl_c

AHEAD = 16  # jobs per worker that may wait, finished, for an earlier one
POLL = 0.02  # s; how soon an idle worker gets a job that arrives while others are busy


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Forward(logging.Handler):
    def __init__(self, connection: Any) -> None:
        super().__init__()
        self.connection = connection

    def emit(self, record: logging.LogRecord) -> None:
        self.connection.send(record.getMessage())


def _serve(connection: Any, plan: Plan) -> None:
    """A worker's life. It writes no files, and ends when the parent's end of the pipe closes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    logging.getLogger("eisfit").addHandler(_Forward(connection))
    with suppress(EOFError, OSError):
        while True:
            connection.send(list(run_job(plan, connection.recv())))


@contextmanager
def ctrl_c_ignored() -> Iterator[None]:
    """A child inherits this, so that Ctrl-C during its start-up prints no traceback."""
    before = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        with console_ignoring_ctrl_c():
            yield
    finally:
        signal.signal(signal.SIGINT, before)


@dataclass
class _Worker:
    process: Any
    number: int  # of its job
    job: Work
    is_retry: bool


class Pool:
    def __init__(self, plan: Plan, size: int) -> None:
        self.plan, self.size = plan, size
        self._idle: list[tuple[Any, Any]] = []  # process and connection
        self._busy: dict[Any, _Worker] = {}  # by connection
        self._finished: dict[int, list[Outcome]] = {}
        self._submitted = self._delivered = 0
        self._logged: set[str] = set()

    @property
    def has_room(self) -> bool:
        return len(self._busy) < self.size and self._submitted - self._delivered < AHEAD * self.size

    @property
    def is_empty(self) -> bool:
        return self._submitted == self._delivered

    def submit(self, job: Work) -> None:
        self._send(self._submitted, job, is_retry=False)
        self._submitted += 1

    def _send(self, number: int, job: Work, *, is_retry: bool) -> None:
        process, connection = self._idle.pop() if self._idle and not is_retry else self._start()
        self._busy[connection] = _Worker(process, number, job, is_retry)
        with suppress(OSError):  # a dead worker shows when its answer is awaited
            connection.send(job)

    def _start(self) -> tuple[Any, Any]:
        context = multiprocessing.get_context("spawn")
        ours, theirs = context.Pipe()
        process = context.Process(target=_serve, args=(theirs, self.plan), daemon=True)
        with ctrl_c_ignored():
            process.start()
        theirs.close()
        return process, ours

    def collect(self) -> None:
        """Wait briefly for answers. A job whose worker died is tried once more."""
        ready: list[Any] = wait(list(self._busy), POLL) if self._busy else []
        for connection in ready:
            worker = self._busy[connection]
            try:
                answer = connection.recv()
            except (EOFError, OSError):
                self._bury(connection)
                continue
            if isinstance(answer, str):
                self._log(answer)
            else:
                self._finished[worker.number] = answer
                self._idle.append((self._busy.pop(connection).process, connection))

    def _bury(self, connection: Any) -> None:
        worker = self._busy.pop(connection)
        connection.close()
        worker.process.join()
        if worker.is_retry:
            message = f"{worker.job.source}: its worker was killed twice. Check the memory, or try --jobs 1."
            self._finished[worker.number] = failures(worker.job, message)
        else:
            self._log(f"A worker was killed; trying {worker.job.source} again.")
            self._send(worker.number, worker.job, is_retry=True)

    def _log(self, message: str) -> None:
        if message not in self._logged:
            self._logged.add(message)
            logging.getLogger("eisfit").warning(message)

    def deliver(self) -> Iterator[list[Outcome]]:
        while self._delivered in self._finished:
            self._delivered += 1
            yield self._finished.pop(self._delivered - 1)

    def close(self) -> None:
        processes = [process for process, _ in self._idle] + [
            worker.process for worker in self._busy.values()
        ]
        for process in processes:
            process.terminate()
        for process in processes:
            process.join()
