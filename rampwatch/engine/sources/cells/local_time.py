"""Wall-clock times to UTC, across the hour that spring skips and the one that autumn repeats."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rampwatch.engine.arrays import Bools, Ints, runs
from rampwatch.engine.sources.cells.context import current, refuse

_NEARBY = np.timedelta64(12, "h")
_UNSETTLED = (
    "is in the hour that autumn's clock change repeats, and the order of the rows does not show which; "
    "add UTC offsets, or use --repeated-hour first or --repeated-hour second"
)


@dataclass(frozen=True)
class Hints:
    """What else is known about each row."""

    series: Ints | None = None
    """Rows with one number are one run of times, such as one area's in one market."""
    is_second: pd.Series | None = None
    """Whether the row is in the second of the repeated hours, where that is known."""
    is_blank: Bools | None = None
    """The row has no values, so in the skipped hour it is a placeholder, and comes back as NaT."""


def in_utc(walls: pd.Series, zones: pd.Series, text: pd.Series, file: str, hints: Hints) -> pd.Series:
    """`walls` are zone-less, each on the clock of its row in `zones`. `text` is what the file says, for messages."""
    clocks = walls.to_numpy("datetime64[us]")
    # Outside these years the zone's rules run out. The row is refused when it is checked.
    is_usual = (clocks > np.datetime64("1900")) & (clocks < np.datetime64("2250"))
    first, second = clocks.copy(), clocks.copy()
    for zone in set(zones.unique()) - {"UTC"}:
        rows = np.asarray(zones == zone) & is_usual
        for target, is_summer in ((first, True), (second, False)):
            local = pd.DatetimeIndex(clocks[rows]).tz_localize(zone, np.full(rows.sum(), is_summer), "NaT")
            target[rows] = local.tz_convert(None).to_numpy()
    skipped = np.isnat(first) & ~np.isnat(clocks)
    cause = "falls in the hour that spring's clock change skips; correct it, or name the file's clock with --timezone"
    refuse(skipped if hints.is_blank is None else skipped & ~hints.is_blank, text, file, cause)
    if (repeated := first < second).any():
        first = np.where(_second_passes(clocks, repeated, text, file, hints), second, first)
    return pd.Series(pd.DatetimeIndex(first, tz="UTC"), walls.index)


def _second_passes(clocks: np.ndarray, repeated: Bools, text: pd.Series, file: str, hints: Hints) -> Bools:
    is_second = np.full(len(clocks), np.nan) if hints.is_second is None else hints.is_second.to_numpy(float, copy=True)
    series = np.zeros(len(clocks), np.int64) if hints.series is None else hints.series
    is_open = repeated & np.isnan(is_second)
    for day in np.unique(clocks[is_open].astype("datetime64[D]")):
        middle = clocks[is_open & (clocks >= day)].min()
        nearby = np.flatnonzero(np.abs(clocks - middle) < _NEARBY)
        for rows in pd.Series(nearby).groupby(series[nearby]).indices.values():
            rows = nearby[rows]
            # Unless the series are named, other times that repeat show that several are mixed.
            if hints.series is not None or not pd.Index(clocks[rows][~repeated[rows]]).has_duplicates:
                by_order = _by_row_order(clocks[rows].view(np.int64), repeated[rows])
                is_second[rows] = np.where(is_open[rows], by_order, is_second[rows])
    options = current().options
    if (is_open & ~np.isnan(is_second)).any():
        options.note("The hour that autumn's clock change repeats is told apart by the order of the rows.")
    if options.repeated_hour:
        is_second[np.isnan(is_second)] = options.repeated_hour == "second"
    refuse(repeated & np.isnan(is_second), text, file, _UNSETTLED)
    return is_second == 1


def _by_row_order(clocks: Ints, repeated: Bools) -> np.ndarray:
    """For one series around the change: 1 in the second pass, 0 in the first, NaN where the order does not tell."""
    passes = np.full(len(clocks), np.nan)
    steps = np.sign(np.diff(clocks))
    forward, backward = (steps > 0).sum(), (steps < 0).sum()
    if backward > forward:
        return _by_row_order(clocks[::-1], repeated[::-1])[::-1]
    # One step back is the change itself. More come only from joined files, or from rows in no order.
    if backward > 1 + forward / 3:
        return passes
    starts, ends = runs(repeated)
    for start, end in zip(starts, ends, strict=True):
        run = clocks[start:end]
        follows, precedes = start > 0 and clocks[start - 1] < run[0], end < len(clocks) and clocks[end] > run[-1]
        turns = np.flatnonzero(np.diff(run) <= 0)
        if len(turns) == 1:
            passes[start:end] = np.arange(len(run)) > turns[0]
        elif len(turns) > 1 and np.array_equal(run, np.repeat(np.unique(run), 2)):
            passes[start:end] = np.arange(len(run)) % 2
        elif not len(turns) and len(starts) == 1 and follows != precedes:
            passes[start:end] = precedes
    return passes
