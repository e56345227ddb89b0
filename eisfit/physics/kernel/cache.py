"""Where the compiled kernel is kept. Without importing Numba, so that asking costs little.

Numba checks only the file of the cached function, not the files that it calls into. So the cache lives
in a folder named after a hash of them all.
"""

import hashlib
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

KERNEL_FOLDER = Path(__file__).parent
PACKAGE = KERNEL_FOLDER.parents[1]
# All that compiled code holds or imports, from the package's folder.
SOURCES = (
    *(f"physics/{name}.py" for name in ("cell", "gas", "profiles", "series", "supply", "vector")),
    *("physics/kernel/*.py", "fitting/kernel/*.py"),
)
# Characters that Numba adds below the cache folder: a subfolder, a file and a temporary ending.
# Windows allows a path 260, of which a Python from the Microsoft Store can take 170 for the package.
NUMBA_PATH_LENGTH = 110


def _sources(package: Path) -> list[Path]:
    return [path for pattern in SOURCES for path in sorted(package.glob(pattern))]


def source_hash(package: Path) -> str:
    digest = hashlib.sha256(version("numba").encode())
    for path in _sources(package):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


def _cache_homes() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen)
    yield KERNEL_FOLDER / "__pycache__"
    import platformdirs

    yield platformdirs.user_cache_path("eisfit", appauthor=False)


@cache
def cache_folder() -> Path | None:
    """The first place that takes a file with a path as long as Numba's, or None."""
    name = f"eisfit-{source_hash(PACKAGE)}"
    for home in _cache_homes():
        try:
            (home / name).mkdir(parents=True, exist_ok=True)
            # Not TemporaryFile: on Windows it retries without end in a folder it may not write to.
            probe = home / name / f"probe-{os.urandom(8).hex()}".ljust(NUMBA_PATH_LENGTH, "-")
            probe.touch()
            probe.unlink()
        except OSError:
            continue
        return home / name
    return None


def _marker(folder: Path) -> Path:
    """Named after what else makes Numba compile anew: the install, the Python and the files' times."""
    times = [path.stat().st_mtime_ns for path in _sources(PACKAGE)]
    digest = hashlib.sha256(ascii((KERNEL_FOLDER, sys.implementation.cache_tag, times)).encode())
    return folder / f"filled-{digest.hexdigest()[:16]}"


def mark_filled() -> None:
    with suppress(OSError):
        if (folder := cache_folder()) and not (marker := _marker(folder)).exists():
            marker.touch()


def is_cold() -> bool:
    """Whether loading the kernel now would spare later processes the compiling."""
    folder = cache_folder()
    return folder is not None and not _marker(folder).exists()
