"""What a Windows console needs beyond Python's own calls."""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


def _kernel32() -> Any:
    if sys.platform != "win32":
        return None
    import ctypes

    return ctypes.windll.kernel32


def console_code_pages() -> list[str]:
    """Those in which cmd writes to a pipe or a file: the console's, which `chcp` sets, and the OEM page."""
    if not (system := _kernel32()):
        return []
    return [f"cp{number}" for number in (system.GetConsoleOutputCP(), system.GetOEMCP()) if number]


@contextmanager
def ctrl_c_ignored() -> Iterator[None]:
    """A child inherits this, so that Ctrl-C during its start-up prints no traceback."""
    before = signal.signal(signal.SIGINT, signal.SIG_IGN)
    if system := _kernel32():  # there it does not inherit SIG_IGN
        system.SetConsoleCtrlHandler(None, True)
    try:
        yield
    finally:
        if system:
            system.SetConsoleCtrlHandler(None, False)
        signal.signal(signal.SIGINT, before)
