"""Time things side by side, and report them against their targets."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path

EISFIT = Path(sys.executable).with_name("eisfit")
missed: list[str] = []


def interleaved(rounds: int, *works: Callable[[int], object], repeats: Sequence[int] = ()) -> list[float]:
    """The median seconds per call of each work. They take turns, and each call gets a new number."""
    times: list[list[float]] = [[] for _ in works]
    for turn in range(rounds):
        for work, own, count in zip(works, times, repeats or [1] * len(works), strict=True):
            start = time.perf_counter()
            for index in range(count):
                work(turn * count + index)
            own.append((time.perf_counter() - start) / count)
    return [statistics.median(own) for own in times]


def process(
    *command: object, env: dict[str, str] | None = None, check: bool = True
) -> Callable[[int], object]:
    return lambda _: subprocess.run(list(map(str, command)), check=check, capture_output=True, env=env)


def peak_megabytes(*command: object) -> float:
    """Measured by a small parent, as a child's peak starts from its parent's size."""
    script = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, capture_output=True); "
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    peak = subprocess.run([sys.executable, "-c", script, *map(str, command)], check=True, capture_output=True)
    return int(peak.stdout) / (1e6 if sys.platform == "darwin" else 1e3)


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 1.0 else f"{1e3 * seconds:.3g} ms"


def report(title: str, figure: str, passed: bool | None = None) -> None:
    """`passed` is None for a figure that has no target."""
    verdict = "" if passed is None else "ok" if passed else "MISS"
    print(f"{verdict:4} {title}: {figure}", flush=True)
    if verdict == "MISS":
        missed.append(title)
