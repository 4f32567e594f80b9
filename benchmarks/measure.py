"""What the benchmarks share."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple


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


def python(*arguments: object, **environment: object) -> Usage:
    """Wall time, peak memory and output of a whole Python process. Linux only, for the memory."""
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, *map(str, arguments)],
            stdout=output,
            stderr=errors,
            env=os.environ | {name: str(value) for name, value in environment.items()},
        )
        _, status, usage = os.wait4(process.pid, 0)
        elapsed = time.perf_counter() - start
        output.seek(0)
        errors.seek(0)
        if status:
            raise RuntimeError(errors.read())
        return Usage(elapsed, usage.ru_maxrss * 1024 / 1e9, output.read())


def rampwatch(*arguments: object, **environment: object) -> Usage:
    return python("-m", "rampwatch", *arguments, **environment)
