"""What the benchmarks share."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import IO, NamedTuple


@dataclass(frozen=True)
class Measurement:
    work: str
    value: float
    unit: str
    at_most: float | None = None
    at_least: float | None = None

    def row(self) -> str:
        target, met = "", ""
        if self.at_most is not None:
            target, met = f"at most {self.at_most:g}", "yes" if self.value <= self.at_most else "**no**"
        elif self.at_least is not None:
            target, met = f"at least {self.at_least:g}", "yes" if self.value >= self.at_least else "**no**"
        value = f"{self.value:,.0f}" if self.value >= 100 else f"{self.value:.3g}"
        return f"{self.work} | {value} {self.unit} | {target} | {met}"


class Usage(NamedTuple):
    seconds: float
    gigabytes: float
    output: str


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


# Linux hands a parent's peak memory down to its child, so a small process in between does the measuring.
_METER = """
import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.spawnv(os.P_NOWAIT, sys.executable, [sys.executable, *sys.argv[1:]]), 0)
print(f"\\n{time.perf_counter() - start} {usage.ru_maxrss}", file=sys.stderr)
sys.exit(bool(status))
"""


def python(*arguments: object, stdout: IO[bytes] | None = None, **environment: object) -> Usage:
    """Wall time, peak memory and output of a whole Python process. Linux only, for the memory."""
    done = subprocess.run(
        [sys.executable, "-c", _METER, *map(str, arguments)],
        stdout=stdout or subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | {name: str(value) for name, value in environment.items()},
    )
    if done.returncode:
        raise RuntimeError(done.stderr)
    elapsed, kibibytes = done.stderr.split()[-2:]
    return Usage(float(elapsed), int(kibibytes) * 1024 / 1e9, done.stdout)


def rampwatch(*arguments: object, **environment: object) -> Usage:
    return python("-m", "rampwatch", *arguments, **environment)
