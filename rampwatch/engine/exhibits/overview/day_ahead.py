"""What the overview says of day-ahead forecasts, which may be all that a workspace has."""

from collections.abc import Iterator

import pandas as pd

from rampwatch.engine.areas import area_name, areas_label
from rampwatch.engine.exhibits.day_ahead import hours
from rampwatch.engine.exhibits.overview import measures
from rampwatch.engine.exhibits.overview.checks import Finding, lacking, unchecked
from rampwatch.engine.exhibits.overview.thresholds import BIAS_PCT, COVERAGE_GAP, ERROR_FACTOR, MISS_PCT
from rampwatch.engine.methods.inference import coverage_interval
from rampwatch.engine.months import day_label, period_label
from rampwatch.engine.notes import Kind
from rampwatch.engine.results import by_month, expected
from rampwatch.engine.results.day_ahead.requirements import REQUIREMENTS, SETTINGS
from rampwatch.engine.results.uncertainty import TARGET
from rampwatch.engine.results.view import View
from rampwatch.engine.store.tables.zones import ZONE_FORECASTS
from rampwatch.engine.totals import Tally

WHAT = "day-ahead forecasts"
_PAGE = "day-ahead"
_FEWEST_HOURS = 24 * 7  # Fewer say nothing of a forecast's usual bias or error.


def daily(view: View) -> pd.DataFrame:
    """By area and trade day, over the hours that have an error. The requirement is mosaic."""
    return by_month.rows("daily day-ahead errors", view.only(SETTINGS), _daily, REQUIREMENTS)


def _daily(view: View) -> pd.DataFrame:
    return view.sql(
        """
        SELECT area, month, trade_day, count(*) AS hours, count(load_mw) AS load_hours, sum(load_mw) AS load_mwh,
            sum(error_mw) FILTER (load_mw IS NOT NULL) AS error_mwh,
            sum(abs(error_mw)) FILTER (load_mw IS NOT NULL) AS absolute_mwh,
            count(beyond) AS scored, count(*) FILTER (beyond <= 0) AS covered,
            count(beyond) FILTER (sample_days < full_sample_days) AS assumed,
            max(beyond) AS beyond_mw,
            arg_max(error_mw, (beyond, interval_start)) FILTER (beyond IS NOT NULL) AS worst_mw
        FROM (SELECT *, greatest(error_mw - mosaic_up_mw, -error_mw - mosaic_down_mw) AS beyond FROM r)
        WHERE error_mw IS NOT NULL GROUP BY area, month, trade_day ORDER BY ALL
        """,
        r=REQUIREMENTS,
    )


def _by_area(view: View) -> pd.DataFrame:
    totals = daily(view).drop(columns=["month", "trade_day"]).groupby("area").sum()
    load_mwh = totals["load_mwh"].where(totals["load_mwh"] > 0)
    return totals.assign(
        bias_pct=100 * totals["error_mwh"] / load_mwh,
        absolute_pct=100 * totals["absolute_mwh"] / load_mwh,
        mean_load_mw=load_mwh / totals["load_hours"],
        coverage_pct=100 * totals["covered"] / totals["scored"].where(totals["scored"] > 0),
    )


def _tally(view: View, areas: list[str], known: float, assumed: float = 0) -> Tally:
    return Tally.out_of(expected.intervals(view, 60, areas), known, unit="hour") + Tally(assumed=int(assumed))


def _areas(view: View) -> list[str]:
    """Those that should have day-ahead hours by now."""
    return [a for a in view.areas if min(view.data.months(ZONE_FORECASTS, [a]), default="9") <= view.months[-1]]


def error_pct(view: View) -> tuple[float, Tally, set[str]] | None:
    """The median area's mean absolute error, as a share of its load."""
    if (rows := _by_area(view).dropna(subset="absolute_pct")).empty:
        return None
    return rows["absolute_pct"].median(), _tally(view, _areas(view), rows["load_hours"].sum()), set(rows.index)


def coverage_pct(view: View) -> tuple[float, Tally, set[str]] | None:
    if (rows := _by_area(view).dropna(subset="coverage_pct")).empty:
        return None
    tally = _tally(view, _areas(view), rows["scored"].sum(), rows["assumed"].sum())
    return rows["coverage_pct"].mean(), tally, set(rows.index)


def error_by_area(view: View) -> dict[str, tuple[float, Tally]]:
    rows = _by_area(view).dropna(subset="absolute_pct")
    return {row.Index: (row.absolute_pct, _tally(view, [row.Index], row.load_hours)) for row in rows.itertuples()}


def coverage_by_area(view: View) -> dict[str, tuple[float, Tally]]:
    rows = _by_area(view).dropna(subset="coverage_pct")
    return {r.Index: (r.coverage_pct, _tally(view, [r.Index], r.scored, r.assumed)) for r in rows.itertuples()}


def note_scope(view: View) -> None:
    """Says whose figures they are, where the overview has other areas too."""
    if areas := set(daily(view)["area"]):
        whose = "" if areas == set(view.areas) else f"Day-ahead figures are of {areas_label(areas)}. "
        fields = {"day_ahead_areas": areas_label(areas)} if whose else {}
        view.note(f"{whose}Day-ahead coverage is by mosaic. {hours.ASSUMED}", Kind.REMARK, **fields)


def poor_forecasts(view: View) -> Iterator[Finding]:
    """A steady bias, or else an error far above the area's own record."""
    earlier = {period_label(period.months): _by_area(period) for period in measures.earlier_periods(view)}
    link = {"tab": "league-table"}
    for area, row in _by_area(view).dropna(subset="absolute_pct").iterrows():
        tally, forecast = _tally(view, [area], row["load_hours"]), f"The day-ahead forecast of {area_name(area)}"
        usual = {
            period: rows["absolute_pct"][area]
            for period, rows in earlier.items()
            if rows["load_hours"].get(area, 0) >= _FEWEST_HOURS and rows["absolute_pct"][area] > 0
        }
        if row["load_hours"] < _FEWEST_HOURS:
            unchecked(view, WHAT, area, tally)
        elif (severity := abs(row["bias_pct"]) / view[BIAS_PCT]) > 1:
            sentence = (
                f"{forecast} ran {abs(row['error_mwh']) / row['load_hours']:,.0f} MW "
                f"{'low' if row['bias_pct'] > 0 else 'high'} on average, {abs(row['bias_pct']):.1f}% of load"
                f"{lacking(tally)} Forecast and actual may cover different loads."
            )
            yield Finding("day_ahead_bias", area, severity, sentence, _PAGE, link)
        elif usual and (severity := row["absolute_pct"] / max(usual.values()) / view[ERROR_FACTOR]) > 1:
            against = " and ".join(f"{share:.1f}% in {period}" for period, share in usual.items())
            sentence = f"{forecast} missed by {row['absolute_pct']:.1f}% of load on average, against {against}"
            yield Finding("day_ahead_error", area, severity, sentence + lacking(tally), _PAGE, link)


def large_misses(view: View) -> Iterator[Finding]:
    """Each area's worst day."""
    load_mw = _by_area(view)["mean_load_mw"].dropna()
    for area, days in daily(view).dropna(subset="beyond_mw").groupby("area"):
        worst = days.loc[days["beyond_mw"].idxmax()]
        if area in load_mw and (share := 100 * worst["beyond_mw"] / load_mw[area]) > view[MISS_PCT]:
            sentence = (
                f"On {day_label(worst['trade_day'])}, net load in {area_name(area)} came in "
                f"{abs(worst['worst_mw']):,.0f} MW {'above' if worst['worst_mw'] > 0 else 'below'} its day-ahead "
                f"forecast, and beyond the mosaic requirement by {share:.0f}% of mean load."
            )
            link = {"tab": "largest-misses", "miss_day": f"{area},{worst['trade_day']:%Y-%m-%d}"}
            yield Finding("day_ahead_miss", area, share / view[MISS_PCT], sentence, _PAGE, link)


def low_coverage(view: View) -> Iterator[Finding]:
    """One finding for all the areas, as it says more of the method than of any of them."""
    rows, short = _by_area(view).dropna(subset="coverage_pct"), []
    for area, days in daily(view).query("scored > 0").groupby("area"):
        high = 100 * coverage_interval(days["covered"].to_numpy(), days["scored"].to_numpy())[1]
        if view[TARGET] - rows["coverage_pct"][area] > view[COVERAGE_GAP] and high < view[TARGET]:
            short.append(area)
    if not short:
        return
    covered, tally = rows["coverage_pct"][short], _tally(view, short, rows["scored"][short].sum())
    lowest = f", and {covered.min():.1f}% in {area_name(covered.idxmin())}" if len(short) > 1 else ""
    sentence = (
        f"Against a target of {view[TARGET]:g}%, mosaic would have covered {covered.mean():.1f}% of day-ahead errors "
        f"in {areas_label(short)}{lowest}{lacking(tally)}"
    )
    severity = (view[TARGET] - covered.mean()) / view[COVERAGE_GAP]
    yield Finding("day_ahead_coverage", "" if lowest else short[0], severity, sentence, _PAGE, {"tab": "by-month"})
