"""Forecast against actual ramps, one study against another, and the effect of curtailment."""

from itertools import cycle

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.errors import NoDataError, RampwatchError
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.flex import drawing, study_rows
from rampwatch.engine.exhibits.signals import told_apart
from rampwatch.engine.months import shift
from rampwatch.engine.notes import Kind
from rampwatch.engine.results.flex import settings, study
from rampwatch.engine.results.flex.days import daily_ramps, uncurtailed_curves
from rampwatch.engine.results.flex.plan import Plan, can_project
from rampwatch.engine.results.flex.readings import net_load_months
from rampwatch.engine.results.view import View
from rampwatch.engine.store.tables.flexibility import CURTAILMENTS, RAMP_FORECASTS
from rampwatch.engine.store.tables.net_load import ACTUALS

THIS_STUDY = "This study"
_YEARS_BEFORE = {1: "Projected from a year before", 2: "Projected from two years before"}
_OLDER = "Projected from actuals a year older"
_OWN_COLOURS = {
    THIS_STUDY: charts.BLUE,
    _OLDER: charts.PURPLE,
    _YEARS_BEFORE[1]: charts.PURPLE,
    _YEARS_BEFORE[2]: charts.RED,
}
_FORECAST_COLUMNS = ["area", "month", "study", "forecast_ramp_mw"]
_HOW_TO_GET = f"Import the table {RAMP_FORECASTS.name}, or actuals of an earlier year with a build-out."


def _imported(view: View) -> pd.DataFrame:
    return view.sql("FROM forecasts", forecasts=RAMP_FORECASTS)[_FORECAST_COLUMNS]


def _from_earlier_actuals(view: View, base_months: dict[str, str], name: str) -> pd.DataFrame:
    """What the method gives for each month from its base month, where the workspace has that."""
    usable = net_load_months(view.data, view.area) if can_project(view) else []
    pairs = {month: base for month, base in base_months.items() if base in usable}
    rows = []
    if pairs:
        plan = Plan(view.narrow(months=sorted(pairs.values())))
        for month, base in pairs.items():
            try:
                days = study.projected_days(plan.view, plan.scaling(base, int(month[:4])))
            except RampwatchError as error:  # A build-out need not reach back to these years.
                view.note(f"“{name}” is cut short. {error}", Kind.GAP)
                break
            rows.append((view.area, month, name, days["ramp_mw"].max()))
    return pd.DataFrame(rows, columns=_FORECAST_COLUMNS).astype({"forecast_ramp_mw": float}).dropna()


def _forecasts(view: View, actual: list[study.Study]) -> pd.DataFrame:
    """The imported studies' ramps, and our own projections of these actual months."""
    forecasts = [_imported(view)]
    for found in actual:
        for years, name in _YEARS_BEFORE.items():
            bases = {month: shift(month, -12 * years) for month in found.months["month"]}
            forecasts.append(_from_earlier_actuals(found.view, bases, name))
    return pd.concat(forecasts, ignore_index=True)


def _accuracy(view: View) -> pd.DataFrame:
    actual = study.studies(view, ["actual"])
    rows = _forecasts(view, actual).merge(study_rows.monthly(actual), on=["area", "month"])
    if rows.empty:
        raise NoDataError(f"No forecast covers these actual months. {_HOW_TO_GET}")
    error_mw = rows["forecast_ramp_mw"] - rows["ramp_mw"]
    return rows.assign(actual_ramp_mw=rows["ramp_mw"], error_mw=error_mw, error_pct=100 * error_mw / rows["ramp_mw"])


def _forecasts_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    figure, panels = drawing.month_panels(rows, "Three-hour ramp (MW)", barmode="group")
    # From every imported study, so that each keeps its colour in both comparisons.
    studies = sorted(set(_imported(view)["study"]))
    colours = dict(zip(studies, cycle((charts.SKY, charts.ORANGE, charts.GREEN, charts.YELLOW)))) | _OWN_COLOURS
    for panel, part in panels:
        for name, own in part.groupby("study"):
            panel.add(drawing.bars(drawing.labels(own["month"]), own["forecast_ramp_mw"], name, colours[name]))
        if "actual_ramp_mw" in part:
            actual = part.drop_duplicates("month")
            panel.add(drawing.bars(drawing.labels(actual["month"]), actual["actual_ramp_mw"], "Actual", charts.GREY))
    return figure


ACCURACY = study_rows.study_exhibit(
    name="flex-forecast-accuracy",
    title="Forecast against actual largest three-hour ramp",
    method="Forecasts are the imported studies', and this method's own projection from the same month one and two "
    "years before, with today's build-out and load forecast. The error is forecast minus actual.",
    key=("area", "month", "study"),
    values=("forecast_ramp_mw", "actual_ramp_mw", "error_mw", "error_pct", "incomplete"),
    query=_accuracy,
    figure=told_apart(_forecasts_figure),
    settings=settings.PROJECTION,
    reproduces=("flex-2023: Figure 6",),
)


def _studies(view: View) -> pd.DataFrame:
    case = view[settings.CASE] if view[settings.CASE] in study.YEARS_AFTER_STUDY else "study"
    imported, parts = _imported(view), []
    for plan in study.plans(view):
        others = imported[imported["area"] == plan.view.area]
        if can_project(plan.view):
            months = study.projected(plan, case).months
            this = months.assign(study=THIS_STUDY, forecast_ramp_mw=months["ramp_mw"])
            bases = {row.month: shift(row.base_month, -12) for row in months.itertuples()}
            earlier = _from_earlier_actuals(plan.view, bases, _OLDER)
            others = pd.concat([others[others["month"].isin(bases)], earlier, this[_FORECAST_COLUMNS]])
        parts.append(others)
    rows = pd.concat([imported.iloc[:0], *parts], ignore_index=True)
    rows = rows[rows.groupby(["area", "month"])["study"].transform("size") > 1]
    if rows.empty:
        raise NoDataError(f"No month has forecasts from two studies. {_HOW_TO_GET}")
    # Against this study, or without it the one whose name sorts last.
    ranked = rows.assign(own=rows["study"] == THIS_STUDY).sort_values(["own", "study"])
    latest_mw = ranked.groupby(["area", "month"])["forecast_ramp_mw"].transform("last")
    return rows.assign(change_since_mw=latest_mw - rows["forecast_ramp_mw"])


STUDIES = study_rows.study_exhibit(
    name="flex-study-comparison",
    title="One study's forecast of the largest ramp against another's",
    method="This study's ramps, beside those of the imported studies and a projection from actuals a year older. The "
    "CSV also gives this study's ramp minus each other's; without a projection, that of the study named last.",
    key=("area", "month", "study"),
    values=("forecast_ramp_mw", "change_since_mw"),
    query=_studies,
    figure=told_apart(_forecasts_figure),
    settings=settings.RAMPS_OF_ONE_YEAR,
    reproduces=("flex-2023: Figure 4",),
)


def _curtailment(view: View) -> pd.DataFrame:
    areas = [area for area in view.areas if view.data.partitions(CURTAILMENTS, [area], view.months)]
    if not areas:
        raise NoDataError(f"The table {CURTAILMENTS.name} has no rows for these areas and months.")
    parts, actual = [], study.studies(view.narrow(areas), ["actual"])
    for found in actual:
        supplied = found.months["month"].isin(view.data.months(CURTAILMENTS, found.view.areas))
        if not supplied.all():
            view.note(f"No curtailment is supplied for {study.listed(found.months.loc[~supplied, 'month'])}.", Kind.GAP)
        ramps_mw = {
            month: daily_ramps(uncurtailed_curves(found.view, month))["ramp_mw"].max()
            for month in found.months.loc[supplied, "month"]
        }
        parts.append(found.months.assign(uncurtailed_ramp_mw=found.months["month"].map(ramps_mw).astype(float)))
    view.note("In a month with curtailment rows, an interval without one counts as not curtailed.")
    forecasts = _forecasts(view, actual)
    # The imported study named last, else our own from two years before, as CAISO makes its forecast.
    ranked = forecasts.assign(imported=~forecasts["study"].isin(_OWN_COLOURS)).sort_values(["imported", "study"])
    chosen = ranked.dropna().drop_duplicates(["area", "month"], keep="last")[_FORECAST_COLUMNS]
    rows = pd.concat(parts, ignore_index=True).merge(chosen, on=["area", "month"], how="left")
    if rows["forecast_ramp_mw"].isna().all():
        view.note(f"No forecast covers these months. {_HOW_TO_GET}")
    reduction_mw = rows["uncurtailed_ramp_mw"] - rows["ramp_mw"]
    return rows.assign(reduction_mw=reduction_mw, reduction_pct=100 * reduction_mw / rows["uncurtailed_ramp_mw"])


def _curtailment_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    figure, panels = drawing.month_panels(rows, "Three-hour ramp (MW)", barmode="group")
    for panel, part in panels:
        x = drawing.labels(part["month"])
        if studies := ", ".join(part["study"].dropna().unique()):
            panel.add(drawing.bars(x, part["forecast_ramp_mw"], f"Forecast ({studies})", charts.BLUE))
        panel.add(drawing.bars(x, part["ramp_mw"], "Actual, with curtailment", charts.GREY))
        panel.add(drawing.bars(x, part["uncurtailed_ramp_mw"], "Had nothing been curtailed", charts.ORANGE))
    return figure


CURTAILMENT = study_rows.study_exhibit(
    name="flex-curtailment",
    title="Largest three-hour ramp: forecast, and actual with and without curtailment",
    method="Curtailed wind and solar are added back to output, and the month's largest ramp is found again. "
    "It may then fall on another day. The forecast is that of the imported study whose name sorts last, or else this "
    "method's own projection from the same month two years before, or one.",
    key=("area", "month"),
    values=(
        "ramp_mw",
        "uncurtailed_ramp_mw",
        "reduction_mw",
        "reduction_pct",
        "incomplete",
        "forecast_ramp_mw",
        "study",
    ),
    needs=(ACTUALS, CURTAILMENTS),
    query=_curtailment,
    figure=told_apart(_curtailment_figure),
    settings=settings.PROJECTION,
    reproduces=("flex-2023: Figure 3",),
)
