"""The smallest and the largest `table`, each as a whole process, with results cached."""

import statistics
import tempfile
from collections.abc import Iterator

from benchmarks.measure import Measurement, rampwatch

SMALL = ("table", "failure-frequency", "--simulated", "--from", "2025-06")
AREAS = ("AZPS", "CISO", "NEVP", "PACE", "SRP")


def run() -> Iterator[Measurement]:
    rampwatch("table", "failure-frequency", "--simulated")
    for work in ("A small table that was never asked for", "The same table again"):
        taken = statistics.median(rampwatch(*SMALL, "--area", area).seconds for area in AREAS)
        yield Measurement(work, taken, "s", 0.6)
    with tempfile.TemporaryFile() as output:
        everything = rampwatch("table", "test-results", "--simulated", stdout=output)
        output.seek(0)
        millions = (sum(1 for _ in output) - 1) / 1e6
    yield Measurement(f"`test-results` for everything, {millions:.0f} million rows", everything.seconds, "s")
    yield Measurement("Its peak memory", everything.gigabytes, "GB", 1)
