"""Cost as the simulated market's history grows tenfold, and as one more day is imported."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from benchmarks.measure import Measurement, Usage, rampwatch
from rampwatch.engine.clock import PACIFIC
from rampwatch.engine.demo.builder import build, simulated_workspace
from rampwatch.engine.store import cache, duck
from rampwatch.engine.store.partitions import Piece, pieces_of
from rampwatch.engine.store.schema import all_tables
from rampwatch.engine.store.snapshot import Snapshot
from rampwatch.engine.store.tables.flexibility import LOAD_FORECAST
from rampwatch.engine.store.tables.net_load import FORECASTS
from rampwatch.engine.store.workspace import Workspace

SPAN = pd.Timedelta(days=731)
LAST_DAY = pd.Timestamp("2025-06-30", tz=PACIFIC)
# One rule set throughout, so that every year is the same work.
RULES = ("--set", "rules=2024-08-14")
EXHIBITS = {
    "uncertainty-performance": RULES,
    "failure-frequency": RULES,
    "aet-summary": RULES,
    "conformance-summary": (),
    "flex-need": (),
    "top-load-hours": (),
    "price-cap-performance": (),
    "reserve-requirements": (),
    "error-events": (),
    "data-quality": (),
}


def repeated(data: Snapshot, times: int) -> Iterator[Piece]:
    """Every table that has a time, with later copies laid end to end. Plans for future years stay as they are."""
    for table in all_tables().values():
        moving = [column.name for column in table.columns if column.kind in ("time", "date")]
        for entity in data.entities(table):
            rows = duck.query(
                f"SELECT {', '.join(map(duck.quoted, table.names))} FROM t", t=data.files(table, [entity])
            )
            copies = range(times if moving and table is not LOAD_FORECAST else 1)
            # In one frame, or each month that two copies share would keep both in memory to the end.
            yield from pieces_of(
                table, pd.concat(rows.assign(**{c: rows[c] + k * SPAN for c in moving}) for k in copies)
            )


def cold(workspace: Workspace, *filters: str) -> dict[str, Usage]:
    """The exhibits in turn from an empty cache, so that each pays for what no earlier one has computed."""
    cache.clear(workspace.root)
    return {
        name: rampwatch("table", name, *settings, "--workspace", workspace.root, *filters)
        for name, settings in EXHIBITS.items()
    }


def growth(short: Workspace, long: Workspace) -> Iterator[Measurement]:
    month = ("--from", "2024-05", "--to", "2024-05")
    runs = [[cold(workspace, *month) for workspace in (short, long)] for _ in range(3)]
    best = [{name: min(run[side][name].seconds for run in runs) for name in EXHIBITS} for side in (0, 1)]
    yield from ratios("One month", *best, at_most=1.5)
    whole = [cold(workspace) for workspace in (short, long)]
    yield from ratios("All months", *({n: u.seconds for n, u in side.items()} for side in whole), at_most=12)
    largest = max(EXHIBITS, key=lambda name: whole[1][name].gigabytes)
    yield Measurement(f"Peak memory (`{largest}`)", whole[1][largest].gigabytes, "GB", 1.5)


def ratios(work: str, short: dict[str, float], long: dict[str, float], at_most: float) -> Iterator[Measurement]:
    total = sum(long.values()) / sum(short.values())
    yield Measurement(f"{work} of ten exhibits, 20 years of history against 2", total, "times", at_most)
    worst = max(EXHIBITS, key=lambda name: long[name] / short[name])
    yield Measurement(f"The same, worst exhibit (`{worst}`)", long[worst] / short[worst], "times", at_most)


def one_more_day(data: Snapshot, workspace: Workspace) -> Measurement:
    def forecasts(condition: str) -> Iterator[Piece]:
        for area in data.entities(FORECASTS):
            rows = duck.query(
                f"FROM f WHERE interval_start {condition} $day", f=data.files(FORECASTS, [area]), day=LAST_DAY
            )
            yield from pieces_of(FORECASTS, rows)

    cached = []
    for condition in ("<", ">="):
        workspace.commit(forecasts(condition), {})
        rampwatch("table", "uncertainty-performance", "--workspace", workspace.root)
        cached.append(set((workspace.root / "result-cache").rglob("*.parquet")))
    return Measurement(
        "Recomputed after one more day for 23 areas, of 552", len(cached[1] - cached[0]), "area-months", 23
    )


def run() -> Iterator[Measurement]:
    build(simulated_workspace())
    data = simulated_workspace().snapshot()
    with tempfile.TemporaryDirectory() as folder:
        short, long, daily = (Workspace(Path(folder, name)) for name in ("short", "long", "daily"))
        short.commit(repeated(data, 1), {}, "simulated")
        long.commit(repeated(data, 10), {}, "simulated")
        yield from growth(short, long)
        yield one_more_day(data, daily)
