"""Out-of-sample tests of ways to set a requirement from past errors."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rampwatch.engine.arrays import DAY, MONTH, YEAR, Days, Floats
from rampwatch.engine.methods.reserves import floor_mw

METHODS = ("7-day", "30-day", "90-day", "like-month", "annual", "blended")
FEWEST_DAYS_SHARE = 0.5
"""A window with errors on fewer of its days is not the sample that the method names."""


class Daily(NamedTuple):
    """For each day: the requirement as a share of the forecast, and the smallest forecast that it is scored on."""

    requirement_pct: Floats
    floor_mw: Floats


@dataclass(frozen=True)
class Score:
    hours: int
    coverage_pct: float
    mean_requirement_mw: float
    mean_requirement_pct: float
    stability_pct: float
    """Standard deviation of the daily requirement percentage; smaller is steadier."""
    mean_excess_mw: float
    """By how much the error passes the requirement, in the hours when it does."""


def windows(days: Days) -> dict[str, tuple[Days, Days]]:
    """For each day, the first day of each sample and the day after its last. None reaches the day itself."""
    month, year = days.astype("datetime64[M]"), days.astype("datetime64[Y]")
    spans = {
        **{f"{count}-day": (days - count * DAY, days) for count in (7, 30, 90)},
        "like-month": (month - 12 * MONTH, month - 11 * MONTH),
        "annual": (year - YEAR, year),
        "two-month": (month - 2 * MONTH, month),
    }
    return {name: (first.astype(days.dtype), end.astype(days.dtype)) for name, (first, end) in spans.items()}


def daily_requirements(
    hour_days: Days,
    forecast_mw: Floats,
    errors_mw: Floats,
    days: Days,
    *,
    percentile: float,
    annual_weight: float,
    fewest_hours: float,
) -> dict[str, Daily]:
    """Each method's requirement for `days`, in percent of the forecast, from hours in order of time.

    Hours with a NaN are left out. The requirement is NaN where too few hours or days are left in its sample.

    Source: NYISO, uncertainty reserves, "Requirement Setting Methodology Evaluation".
    """
    paired = np.isfinite(errors_mw) & (forecast_mw > 0)
    hour_days, forecast_mw = hour_days[paired], forecast_mw[paired]
    error_pct = 100 * errors_mw[paired] / forecast_mw
    days_with_errors = np.unique(hour_days)

    def from_hours(first: int, end: int) -> tuple[float, float]:
        # The floor too comes from the sample alone: the year's largest forecast would leak the future.
        floor = floor_mw(forecast_mw[first:end])
        sample = error_pct[first:end][forecast_mw[first:end] >= floor]
        return (_percentile(sample, percentile), floor) if len(sample) >= fewest_hours else (np.nan, np.nan)

    found = {}
    for name, (first, end) in windows(days).items():
        filled = np.searchsorted(days_with_errors, end) - np.searchsorted(days_with_errors, first)
        full = filled >= FEWEST_DAYS_SHARE * (end - first).astype(int)
        spans = list(zip(*(np.searchsorted(hour_days, edge[full]).tolist() for edge in (first, end)), strict=True))
        by_span = {span: from_hours(*span) for span in set(spans)}
        values = np.full((len(days), 2), np.nan)
        values[full] = np.reshape([by_span[span] for span in spans], (-1, 2))
        found[name] = Daily(*values.T)
    annual, recent = found["annual"], found["two-month"]
    blend_pct = annual_weight * annual.requirement_pct + (1 - annual_weight) * recent.requirement_pct
    found["blended"] = Daily(blend_pct, np.maximum(annual.floor_mw, recent.floor_mw))
    return {name: Daily(np.maximum(found[name].requirement_pct, 0), found[name].floor_mw) for name in METHODS}


def _percentile(sample: Floats, percentile: float) -> float:
    """As `np.percentile`, whose overhead would dominate thousands of small windows."""
    place = (len(sample) - 1) * percentile / 100
    below = int(place)
    above = min(below + 1, len(sample) - 1)
    ordered = np.partition(sample, above)
    low = ordered[: below + 1].max()
    return float(low + (place - below) * (ordered[above] - low))


def score(hour_days: Days, forecast_mw: Floats, errors_mw: Floats, requirement_mw: Floats) -> Score | None:
    """An hour is covered when its signed error in MW is at most the requirement. Hours with a NaN are left out.

    Source: NYISO, uncertainty reserves, "Evaluating the Performance".
    """
    known = np.isfinite(errors_mw + requirement_mw)
    if not known.any():
        return None
    forecast_mw, requirement_mw = forecast_mw[known], requirement_mw[known]
    excess_mw = np.round(errors_mw[known] - requirement_mw, 6)
    day = np.unique(hour_days[known], return_inverse=True)[1]
    day_forecast, day_requirement = np.bincount(day, forecast_mw), np.bincount(day, requirement_mw)
    daily_pct = 100 * day_requirement[day_forecast > 0] / day_forecast[day_forecast > 0]
    return Score(
        hours=len(excess_mw),
        coverage_pct=100 * float(np.mean(excess_mw <= 0)),
        mean_requirement_mw=float(requirement_mw.mean()),
        mean_requirement_pct=float(daily_pct.mean()) if len(daily_pct) else np.nan,
        stability_pct=round(float(daily_pct.std(ddof=1)), 12) if len(daily_pct) > 1 else np.nan,
        mean_excess_mw=float(excess_mw[excess_mw > 0].mean()) if (excess_mw > 0).any() else np.nan,
    )


def compare(
    hour_days: Days, forecast_mw: Floats, errors_mw: Floats, days: Days, requirements: dict[str, Daily]
) -> dict[str, Score]:
    """Scores on the same hours for all: those in which every method that ever has a requirement has one."""
    running = {name: daily for name, daily in requirements.items() if np.isfinite(daily.requirement_pct).any()}
    if not running:
        return {}
    day = np.searchsorted(days, hour_days)
    shared = forecast_mw >= np.max([daily.floor_mw for daily in running.values()], axis=0)[day]
    hour_days, forecast_mw, errors_mw, day = hour_days[shared], forecast_mw[shared], errors_mw[shared], day[shared]
    scores = {
        name: score(hour_days, forecast_mw, errors_mw, daily.requirement_pct[day] / 100 * forecast_mw)
        for name, daily in running.items()
    }
    return {name: found for name, found in scores.items() if found}
