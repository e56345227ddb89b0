"""Time things side by side, and report them against their targets."""

import os
import statistics
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

EISFIT = Path(sys.executable).with_name("eisfit")
missed: list[str] = []


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def clock() -> float:
    """The processor's seconds, with those of finished children: other work on the machine adds little."""
    return time.process_time() + sum(os.times()[2:4])


def seconds(work: Callable[..., object], *arguments: object) -> float:
    start = clock()
    work(*arguments)
    return clock() - start


def interleaved(rounds: int, *works: Callable[[int], object], repeats: Sequence[int] = ()) -> list[float]:
    """The median seconds per call of each work. They take turns, and each call gets a new number."""
    times: list[list[float]] = [[] for _ in works]
    for turn in range(rounds):
        for work, own, count in zip(works, times, repeats or [1] * len(works), strict=True):
            start = clock()
            for index in range(count):
                work(turn * count + index)
            own.append((clock() - start) / count)
    return [statistics.median(own) for own in times]


def cost_of(*command: object, env: dict[str, str] | None = None) -> Cost:
    """Of a process that has to succeed. A small parent measures it, as a peak starts from its size."""
    script = (
        "import resource, subprocess, sys; "
        "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL); "
        "used = resource.getrusage(resource.RUSAGE_CHILDREN); print(sum(used[:2]), used.ru_maxrss)"
    )
    done = subprocess.run([sys.executable, "-c", script, *map(str, command)], capture_output=True, env=env)
    if done.returncode:
        raise RuntimeError(done.stderr.decode())
    used, peak = map(float, done.stdout.split())
    return Cost(used, peak / (1e6 if sys.platform == "darwin" else 1e3))


def cost_of_call(work: Callable[[], object]) -> Cost:
    """The first call may import. Tracing the memory slows a call, so it gets one of its own."""
    if (taken := seconds(work)) < 2.0:
        (taken,) = interleaved(3, lambda _: work())
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return Cost(taken, peak / 1e6)


def median_costs(rounds: int, *commands: Sequence[object]) -> list[Cost]:
    """They take turns."""
    turns = [[cost_of(*command) for command in commands] for _ in range(rounds)]
    return [Cost(*map(statistics.median, zip(*own, strict=True))) for own in zip(*turns, strict=True)]


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 1.0 else f"{1e3 * seconds:.3g} ms"


def report(title: str, figure: str, passed: bool | None = None) -> None:
    """`passed` is None for a figure that has no target."""
    verdict = "" if passed is None else "ok" if passed else "MISS"
    print(f"{verdict:4} {title}: {figure}", flush=True)
    if verdict == "MISS":
        missed.append(title)
