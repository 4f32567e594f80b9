"""Scales a base year's load, solar and wind to a study year."""

import numpy as np
import pandas as pd

from rampwatch.engine.arrays import Days, Floats, Ints
from rampwatch.engine.errors import RampwatchError

FUELS = {"solar": ("solar", "solar_thermal"), "wind": ("wind",)}
"""The fuels of the build-out behind each component of net load."""


def aligned_days(study_days: Days, base_days: Days, study_utc_offsets: Ints, base_utc_offsets: Ints) -> Ints:
    """For each day of a study month, the position of the nearest day of the base month on the same weekday.

    Days are matched by date, with data or missing. One on the same side of a clock change is preferred, or the sun
    would set an hour off the load forecast.

    Source: CAISO, 2023 flexible capacity assessment, section 4.2.
    """
    distance = np.abs(np.arange(len(study_days))[:, None] - np.arange(len(base_days)))
    other_weekday = (study_days[:, None] - base_days).astype(np.int64) % 7 != 0
    other_clock = study_utc_offsets[:, None] != base_utc_offsets
    return np.asarray(np.argmin(distance + 100 * other_clock + 1000 * other_weekday, axis=1))


def means(values: Floats, count: int) -> Floats:
    """The mean of every `count` readings in turn, or NaN where fewer than half of them are there."""
    grouped = values.reshape(-1, count)
    known = (~np.isnan(grouped)).sum(axis=1)
    return np.where(2 * known >= count, np.nansum(grouped, axis=1) / np.maximum(known, 1), np.nan)


def scaled_load_mw(load_mw: Floats, hour_actual_mw: Floats, hour_forecast_mw: Floats) -> Floats:
    """Each MW reading times its hour's forecast over its hour's actual. NaN if any is, or the actual is not above 0.

    Source: CAISO, 2023 flexible capacity assessment, section 4.2.
    """
    return load_mw * hour_forecast_mw / np.where(hour_actual_mw > 0, hour_actual_mw, np.nan)


def growth_factor(growth_pct: float, years: int) -> float:
    return (1 + growth_pct / 100) ** years


def in_service(buildout: pd.DataFrame, month: str) -> pd.DataFrame:
    """The latest row of each resource type and fuel up to `month`, from one area's build-out."""
    rows = buildout[buildout["month"] <= month].sort_values("month")
    return rows.drop_duplicates(["resource_type", "fuel"], keep="last")


def capacities_mw(buildout: pd.DataFrame, component: str, base_month: str, study_month: str) -> tuple[float, float]:
    """MW of capacity behind the base month's output, and behind the study month's. A missing build-out is an error.

    Dynamically scheduled resources that already ran in the base month are in its load, not its wind and solar,
    so only later ones count.

    Source: CAISO, 2023 flexible capacity assessment, section 4.1.
    """
    own = buildout[buildout["fuel"].isin(FUELS[component])]
    base, study = in_service(own, base_month), in_service(own, study_month)
    dynamic_mw = base.loc[base["resource_type"] == "dynamic", "capacity_mw"].sum()
    totals = (base["capacity_mw"].sum() - dynamic_mw, study["capacity_mw"].sum() - dynamic_mw)
    for month, rows, total_mw in zip((base_month, study_month), (base, study), totals, strict=True):
        if rows.empty:
            raise RampwatchError(
                f"The buildout of {own['area'].iloc[0]} has no {component} row for {month} or earlier: its first is "
                f"{own['month'].min()}. Add the capacity that was installed then."
            )
        if total_mw <= 0:
            row = rows.sort_values("capacity_mw").iloc[0]
            raise RampwatchError(
                f"The buildout row {', '.join(row[['area', 'month', 'resource_type', 'fuel']])} leaves zero "
                f"{component} capacity in {month}, so its output cannot be scaled. Correct it and import again."
            )
    return float(totals[0]), float(totals[1])
