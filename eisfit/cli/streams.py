"""Data to stdout, messages to stderr, and errors to an exit status."""

import errno
import os
import signal
import sys
from collections.abc import Iterable
from typing import Any

import click

from eisfit.base.errors import ConfigError, EisfitError
from eisfit.output.safe_text import printable

INPUT_FAILED, WRONG_USAGE, INTERRUPTED = 1, 2, 130
CAN_RESUME = "eisfit.can_resume"  # a key of click's `meta`, set by a command that stores results as it goes
_COLOURS = {"error": "red", "warning": "yellow"}
_stop_requests: list[int] = []


def tell(level: str, message: str) -> None:
    """`level` is "error", "warning" or "note"."""
    sys.stderr.write(click.style(f"{level}:", fg=_COLOURS.get(level)) if _is_colourful() else f"{level}:")
    sys.stderr.write(" " + printable(message.replace("\n", " ")) + "\n")
    sys.stderr.flush()


def _is_colourful() -> bool:
    return sys.stderr.isatty() and os.name != "nt" and "NO_COLOR" not in os.environ


def tell_notices(label: str, notices: Iterable[Any]) -> None:
    for notice in notices:
        tell(notice.level, f"{label}: {notice.message} [{notice.code}]")


def emit(text: str) -> None:
    """Data is UTF-8 with plain line ends on every system, and is flushed for whoever waits on the pipe."""
    if sys.stdout.isatty():
        sys.stdout.write(text)
    else:
        sys.stdout.buffer.write(text.encode())
    sys.stdout.flush()


def _request_stop(number: int, _: object) -> None:
    _stop_requests.append(number)
    raise KeyboardInterrupt


def raise_if_stopped() -> None:
    """Compiled code can turn a KeyboardInterrupt into an error, which a batch takes for a bad file."""
    if _stop_requests:
        raise KeyboardInterrupt


def _abandon_stdout() -> None:
    """Python would try to flush it once more on exit, and complain."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


class ReportingGroup(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        import logging

        class Notes(logging.Handler):
            def emit(self, record: logging.LogRecord) -> None:
                tell("note", record.getMessage())

        logging.getLogger("eisfit").handlers = [Notes()]
        _stop_requests.clear()
        before = {number: signal.signal(number, _request_stop) for number in (signal.SIGINT, signal.SIGTERM)}
        try:
            return super().invoke(ctx)
        except EisfitError as error:
            tell("error", str(error))
            ctx.exit(WRONG_USAGE if isinstance(error, ConfigError) else INPUT_FAILED)
        except KeyboardInterrupt:
            advice = " Finished results are whole; `eisfit fit --resume` carries on from them."
            tell("note", f"Interrupted.{advice if ctx.meta.get(CAN_RESUME) else ''}")
            ctx.exit(INTERRUPTED)
        except OSError as error:
            # Windows reports a closed pipe as EINVAL.
            if error.errno not in (errno.EPIPE, errno.EINVAL):
                tell("error", f"{error.filename or 'The output'} cannot be written ({error.strerror}).")
            _abandon_stdout()
            ctx.exit(INPUT_FAILED)
        finally:
            for number, handler in before.items():
                signal.signal(number, handler)
