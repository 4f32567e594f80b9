"""A plain CSV of 5 million rows beside DuckDB's own copy to Parquet, and the same at ten times the rows.

RAMPWATCH_BENCH_SKIP_LARGE=1 leaves out the larger file, which needs about 9 GB of free disk.
"""

import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

import duckdb

from benchmarks.measure import Measurement, Usage, python, rampwatch
from rampwatch.engine.areas import western_areas
from rampwatch.engine.store.duck import literal

ROWS = 5_000_000

_COPY = "import duckdb, sys; duckdb.execute(sys.argv[1])"


def write_forecasts(path: Path, rows: int) -> None:
    """Five-minute forecasts of 23 areas in order of time, so that the import has to regroup them by area."""
    areas = western_areas()
    duckdb.execute(
        f"""
        COPY (
            SELECT {list(areas)}[n % {len(areas)} + 1] AS area,
                strftime(TIMESTAMP '2004-01-01 08:00' + to_minutes(5 * (n // {len(areas)})), '%Y-%m-%dT%H:%M:%SZ')
                    AS interval_start,
                'rtd' AS market,
                (hash(n, 1) % 3000000) / 100 AS load_mw,
                (hash(n, 2) % 900000) / 100 AS solar_mw,
                (hash(n, 3) % 400000) / 100 AS wind_mw
            FROM range({rows}) AS numbers(n)
        ) TO {literal(str(path))}
        """
    )


def _import(path: Path, rows: int) -> Usage:
    with tempfile.TemporaryDirectory() as workspace:
        usage = rampwatch("import", path, "--workspace", workspace)
    if f"{rows:,} rows added" not in usage.output:
        raise RuntimeError(usage.output)
    return usage


def run() -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as folder:
        path, copy = Path(folder, "forecasts.csv"), Path(folder, "copy.parquet")
        write_forecasts(path, ROWS)
        theirs = python("-c", _COPY, f"COPY (FROM read_csv({literal(str(path))})) TO {literal(str(copy))}")
        ours = _import(path, ROWS)
        yield Measurement("DuckDB's CSV-to-Parquet copy, 5 million rows", theirs.seconds, "s")
        yield Measurement("Import of the same file", ours.seconds, "s")
        yield Measurement("Import against the copy", ours.seconds / theirs.seconds, "times", at_most=3)
        yield Measurement("Peak memory, 5 million rows", ours.gigabytes, "GB", at_most=2)
        if os.environ.get("RAMPWATCH_BENCH_SKIP_LARGE"):
            return
        write_forecasts(path, 10 * ROWS)
        large = _import(path, 10 * ROWS)
        yield Measurement("Import of 50 million rows against 5", large.seconds / ours.seconds, "times", at_most=12)
        yield Measurement("Peak memory, 50 million rows", large.gigabytes, "GB", at_most=2)
