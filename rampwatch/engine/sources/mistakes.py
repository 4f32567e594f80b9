"""Compares new rows with stored ones for signs of a wrong unit, sign, time zone or interval length."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rampwatch.engine.clock import microseconds
from rampwatch.engine.epoch import HOUR_US
from rampwatch.engine.store.schema import Table

_LENGTH = "interval_minutes"
_MOST_SERIES = 12
_SHIFTS = [sign * hours for hours in range(1, 25) for sign in (1, -1)]
_DAILY = ("load_mw", "solar_mw")
"""These follow the sun closely enough for other days to show a shift."""


def likely(table: Table, old: pd.DataFrame, new: pd.DataFrame) -> Iterator[str]:
    """Both hold the rows of one area, node or hub. Each sentence names what was seen and its likely cause."""
    names = [column.name for column in table.values if column.kind == "number"]
    if _LENGTH in table.names and (others := set(new[_LENGTH]) - set(old[_LENGTH])):
        stored = " and ".join(map(str, sorted(set(old[_LENGTH]))))
        yield (
            f"the new rows have {min(others)}-minute intervals and the stored ones {stored}-minute, so they become a "
            "second series. If they are the same series, give its interval length with --interval-minutes."
        )
    if not table.dated_by:
        return
    labels = [name for name in table.key_names[2:] if name != _LENGTH or set(new[name]) <= set(old[name])]
    old_series, new_series = (_series(rows, table.dated_by.name, labels) for rows in (old, new))
    for key in [key for key in new_series if key in old_series][:_MOST_SERIES]:
        for name in names:
            before, after = old_series[key][name].dropna(), new_series[key][name].dropna()
            if len(before) and len(after):
                is_timed = table.dated_by.kind == "time"
                found = _scale(before, after) or _sign(before, after) or (is_timed and _shift(before, after, name))
                if found:
                    yield f"{name} {found}"


def _series(rows: pd.DataFrame, time: str, labels: list[str]) -> dict[object, pd.DataFrame]:
    rows = rows.drop_duplicates([time, *labels]).set_index(time)
    return dict(list(rows.groupby(labels))) if labels else {(): rows}


def _scale(old: pd.Series, new: pd.Series) -> str | None:
    ratios = (new / old).abs().replace([0, np.inf], np.nan).dropna()
    if len(ratios):
        ratio, spread = ratios.median(), 2
    else:
        # Other days differ anyway, so their largest values are compared, and loosely.
        sizes = [values[values != 0].abs().quantile(0.9) for values in (new, old)]
        ratio, spread = sizes[0] / sizes[1], 4
        if min(len(old), len(new)) < 12 and not all(
            values.abs().min() > values.abs().max() / 3 for values in (old, new)
        ):
            return None
    for factor, cause in (
        (1000, "times the stored values. Is the file in kW"),
        (0.001, "times smaller than stored. Is the file in GW"),
    ):
        if factor / spread < ratio < factor * spread:
            if "price" in str(new.name):
                cause = f"{cause.partition('Is')[0]}Is one of the two in $/kWh"
            return f"is about 1,000 {cause}? --fill unit=UNIT gives its unit."
    return None


def _sign(old: pd.Series, new: pd.Series) -> str | None:
    products = (old * new).dropna()
    products = products[products != 0]
    if len(products):
        is_mirror = np.isclose(old[products.index], -new[products.index], rtol=0.01).mean() > 0.8
        is_inverted = is_mirror or (len(products) >= 12 and (products < 0).mean() > 0.9)
    else:
        signs = [np.sign(values[values != 0]) for values in (old, new)]
        is_load = "load_mw" in str(new.name)
        is_inverted = (is_load or min(map(len, signs)) >= 24) and signs[0].mean() * signs[1].mean() < -0.9
    cause = "Does the file count exports as positive?" if "import" in str(new.name) else "Is the file's sign inverted?"
    return f"has the opposite sign of the stored values. {cause}" if is_inverted else None


def _shift(old: pd.Series, new: pd.Series, name: str) -> str | None:
    hours = _same_values_at(old, new) or (_same_shape_at(old, new) if name in _DAILY else 0)
    if not hours:
        return None
    amount = f"{abs(hours)} hour{'s' * (abs(hours) > 1)} {'later' if hours > 0 else 'earlier'}"
    cause = (
        "Are its hours ending rather than beginning, or on standard time?"
        if abs(hours) == 1
        else "Is it on another clock?"
    )
    return f"looks like the stored values shifted {amount}. {cause} --timezone names a file's time zone."


def _same_values_at(old: pd.Series, new: pd.Series) -> int:
    """The hours by which the new values repeat the stored ones, if they do."""
    times, values = microseconds(old.index), old.to_numpy()
    new_times, new_values = microseconds(new.index), new.to_numpy()

    def matches(hours: int) -> tuple[float, int]:
        wanted = new_times - HOUR_US * hours
        places = np.searchsorted(times[:-1], wanted)
        both = (times[places] == wanted) & ((values[places] != 0) | (new_values != 0))
        same = new_values[both][np.isclose(values[places][both], new_values[both], rtol=1e-4)]
        return len(same) / max(1, both.sum()), len(np.unique(same))

    if matches(0)[0] > 0.5:
        return 0
    # A whole day apart, the same values may be a schedule that repeats; they count only where they overwrite.
    overlaps = np.isin(new_times, times).any()
    found = {
        h: count
        for h in _SHIFTS
        if (overlaps or abs(h) < 13)
        for share, count in [matches(h)]
        if share > 0.9 and count >= 3
    }
    return max(found, key=found.__getitem__, default=0)


def _same_shape_at(old: pd.Series, new: pd.Series) -> int:
    """The hours by which the daily shape has moved, if it is otherwise the same. One hour may be daylight saving."""
    shapes = [values.groupby(pd.DatetimeIndex(values.index).hour).mean().to_numpy() for values in (old, new)]
    is_near = abs(new.index[0] - old.index[0]) < pd.Timedelta(days=62)
    if not is_near or any(len(shape) < 24 or np.ptp(shape) == 0 for shape in shapes):
        return 0
    fits = {hours: np.corrcoef(np.roll(shapes[0], hours), shapes[1])[0, 1] for hours in range(-11, 13)}
    best = max(fits, key=fits.__getitem__)
    return best if abs(best) > 2 and fits[best] > 0.95 and fits[0] < 0.75 else 0
