"""The sufficiency tests and the pass-group for a quarter of 23 areas, each as a whole process."""

from collections.abc import Iterator

from benchmarks.measure import Measurement, Usage, rampwatch
from rampwatch.engine.demo.builder import build, simulated_workspace
from rampwatch.engine.results.sufficiency.outcomes import TEST_TABLES
from rampwatch.engine.store import cache


def run() -> Iterator[Measurement]:
    workspace = simulated_workspace()
    build(workspace, tables=TEST_TABLES)
    cache.clear(workspace.root)

    def quarter(exhibit: str) -> Usage:
        return rampwatch("table", exhibit, "--from", "2025-04", "--to", "2025-06", "--workspace", workspace.root)

    # Each step leaves in the cache what the next one reads.
    quarter("uncertainty-performance")
    tests, pass_group = map(quarter, ("failure-frequency", "pass-group-impact"))
    yield Measurement("`failure-frequency`, a quarter of 23 areas, uncertainty cached", tests.seconds, "s")
    yield Measurement("Its peak memory", tests.gigabytes, "GB", at_most=2)
    yield Measurement("`pass-group-impact`, the same quarter, tests cached", pass_group.seconds, "s")
    yield Measurement("Its peak memory", pass_group.gigabytes, "GB", at_most=2)
