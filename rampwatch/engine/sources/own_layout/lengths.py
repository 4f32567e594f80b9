"""How long each row's interval is."""

import numpy as np
import pandas as pd

from rampwatch.engine.arrays import DAY, Ints
from rampwatch.engine.clock import microseconds
from rampwatch.engine.epoch import MINUTE_US
from rampwatch.engine.errors import FileError
from rampwatch.engine.sources.cells import context
from rampwatch.engine.sources.reader import INTERVAL_MINUTES, Options
from rampwatch.engine.store import duck
from rampwatch.engine.store.partitions import conform
from rampwatch.engine.store.schema import Table
from rampwatch.engine.store.snapshot import DamagedFileError
from rampwatch.engine.store.tables.net_load import ACTUALS

COLUMN = "interval_minutes"

_FEW = 5
_LONG_RUN = 12
"""This many equal steps in a row are another resolution, not gaps."""


def declared(table: Table, rows: pd.DataFrame, options: Options) -> pd.Series | None:
    """Minutes by the table's grid, the file's own column or the user's word; None if none of them says."""
    if COLUMN in rows:
        return rows[COLUMN]
    grid = next((check.minutes for check in table.checks if check.minutes), None)
    if grid is None or grid == COLUMN:
        return pd.Series(options.interval_minutes, rows.index) if options.interval_minutes else None
    minutes = duck.query(f"SELECT ({grid})::DOUBLE AS minutes FROM rows", rows=conform(table, rows))["minutes"]
    return minutes.set_axis(rows.index)


def is_open(table: Table) -> bool:
    """Whether the table takes intervals of any length, so that its grid does not give a row's."""
    return any(check.minutes == "1" for check in table.checks)


def inferred(times: pd.Series, series: pd.Series, file: str, options: Options) -> pd.Series:
    """Minutes by the spacing of each row's series."""
    groups = {str(name): microseconds(rows) for name, rows in times.dropna().groupby(series)}
    return series.map(by_series(groups, file, options)).astype(float)


def by_series(times_us: dict[str, Ints], file: str, options: Options) -> dict[str, int]:
    """The usual step of each series. One with a single time follows the others, if they agree."""
    corrected = {name: length for name, times in times_us.items() if (length := _stored_length(name, times))}
    for length in set(corrected.values()):
        cause = f"its few times are taken to correct the stored {length}-minute rows"
        options.note(f"{file}: {cause}; --interval-minutes changes that.")
    steps = {name: _usual_step(name, times_us[name], file) for name in sorted(times_us.keys() - corrected.keys())}
    found = {step for step in steps.values() if step}
    if len(found) != 1 and (single := [name for name, step in steps.items() if not step]):
        raise _refusal(file, f"{single[0]} has a single time, which does not show how long its interval is")
    if found:
        options.note(f"{COLUMN} is taken from the spacing of each area's times: {', '.join(map(str, sorted(found)))}.")
    return corrected | {name: step or min(found) for name, step in steps.items()}


def _stored_length(area: str, times_us: Ints) -> int | None:
    """The length of the stored rows that these times correct: too few or too uneven to be a series, and all stored."""
    stored, times = context.current().stored, np.unique(times_us)
    steps = np.diff(times) // MINUTE_US
    if not stored or area not in stored.entities(ACTUALS):
        return None
    if len(times) > _FEW and max(np.mean(steps == minutes) for minutes in INTERVAL_MINUTES) > 0.5:
        return None
    days = times.astype("datetime64[us]").astype("datetime64[D]")
    months = np.unique(np.r_[days - DAY, days + DAY].astype("datetime64[M]")).astype(str).tolist()
    try:
        lengths = duck.query(
            f"SELECT {COLUMN} FROM stored JOIN given ON epoch_us(interval_start) = us "
            "GROUP BY ALL HAVING count(*) = $n",
            stored=stored.files(ACTUALS, [area], months),
            given=pd.DataFrame({"us": times}),
            n=len(times),
        )[COLUMN].tolist()
    except DamagedFileError:
        return None
    is_own_series = len(lengths) == 1 and len(steps) and steps.min() == lengths[0]
    return lengths[0] if len(lengths) == 1 and not is_own_series else None


def _usual_step(name: str, times_us: Ints, file: str) -> int | None:
    steps = np.diff(np.sort(times_us))
    steps = steps[steps > 0] / MINUTE_US
    if not len(steps):
        return None
    sizes, counts = np.unique(steps, return_counts=True)
    # On a tie a real length wins, so that one time off the grid is refused as that.
    usual = sizes[np.argmax(counts + 0.5 * np.isin(sizes, INTERVAL_MINUTES))]
    if usual not in INTERVAL_MINUTES:
        raise _refusal(file, f"the times of {name} are mostly {usual:g} minutes apart, not 1, 5, 15 or 60")
    edges = np.flatnonzero(np.r_[True, steps[1:] != steps[:-1], True])
    long_runs = steps[edges[:-1]][np.diff(edges) >= _LONG_RUN]
    if others := set(long_runs.tolist()) & set(INTERVAL_MINUTES) - {usual}:
        raise _refusal(file, f"{name} has both {usual:g}-minute and {min(others):g}-minute stretches")
    return int(usual)


def _refusal(file: str, cause: str) -> FileError:
    return FileError(file, f"{cause}; add an {COLUMN} column, or use --interval-minutes")
