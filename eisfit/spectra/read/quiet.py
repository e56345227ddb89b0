"""Keep the remarks of file libraries, which are about styles and metadata, from the user."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

# catch_warnings swaps a list that all threads share. Two at once may leave every warning silenced.
_ONE_AT_A_TIME = threading.RLock()


@contextmanager
def quietly() -> Iterator[None]:
    with _ONE_AT_A_TIME, warnings.catch_warnings(action="ignore"):
        yield
