"""Ramps, needs and category shares over the actual, study and advisory years."""

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.flex import drawing, study_rows
from rampwatch.engine.exhibits.flex.need import PERCENTAGES, with_shares
from rampwatch.engine.exhibits.signals import told_apart
from rampwatch.engine.results.flex import settings, study
from rampwatch.engine.results.view import View
from rampwatch.engine.seasons import CATEGORY_SEASONS, in_words

_CASE_NAMES = {"actual": "actual", "study": "study year", "advisory_1": "advisory", "advisory_2": "advisory"}


def _years(part: pd.DataFrame) -> list[tuple[str, str, pd.DataFrame]]:
    """Each year and case with its legend name and colour: actual years in grey, the latest darkest."""
    groups = list(part.groupby([part["month"].str[:4], "case"]))
    actual = [year for (year, case), _ in groups if case == "actual"]
    colours = {"study": charts.BLUE, "advisory_1": charts.SKY, "advisory_2": charts.GREEN}
    return [
        (
            f"{year} {_CASE_NAMES[case]}",
            colours.get(case) or charts.translucent(charts.GREY, (actual.index(year) + 1) / len(actual)),
            rows,
        )
        for (year, case), rows in groups
    ]


def _by_year(rows: pd.DataFrame, column: str, subject: str) -> go.Figure:
    figure, panels = drawing.month_panels(rows, "MW", by_year=True, barmode="group")
    for panel, part in panels:
        # Twelve months that span two calendar years are one run of bars, with no hole beside each.
        actual = part[part["case"] == "actual"]
        one_run = not actual["month"].str[5:].duplicated().any()
        for name, colour, year in _years(part):
            hatch = ["/" if flag else "" for flag in year["incomplete"]] if year["incomplete"].any() else None
            bars = drawing.bars(drawing.short_labels(year["month"]), year[column], name, colour)
            group = "actual" if one_run and year["case"].iloc[0] == "actual" else name
            panel.add(bars.update(marker_pattern_shape=hatch, offsetgroup=group))
    if rows["case"].eq("actual").all():
        figure.update_layout(title_text=f"{subject}: actual months, with nothing to project by")
    return figure


_PROJECTION = """Wind and solar readings are scaled by the month's capacity over that of the actual month, with
co-located, hybrid and newly added dynamically scheduled resources. Load is scaled hour by hour to the forecast, each
day drawing on the nearest actual day of the same weekday; or it grows at the rate that you set."""

RAMPS_BY_YEAR = study_rows.study_exhibit(
    name="flex-ramps-by-year",
    title="Largest three-hour net load ramp: actual, study year and advisory years",
    method=f"{_PROJECTION} Hatched months are incomplete.",
    key=("area", "month", "case"),
    values=("ramp_mw", "secondary_ramp_mw", "base_month", "incomplete", "warning"),
    query=lambda view: study_rows.monthly(study.studies(view, study.CASES)),
    figure=told_apart(lambda rows, view: _by_year(rows, "ramp_mw", "Largest three-hour net load ramp")),
    settings=settings.PROJECTION,
    reproduces=("flex-2023: Figure 2",),
)

NEED_BY_YEAR = study_rows.study_exhibit(
    name="flex-need-by-year",
    title="Flexible capacity need: actual, study year and advisory years",
    method=f"Each month's largest ramp plus its reserve and ε. {_PROJECTION} Hatched months are incomplete.",
    key=("area", "month", "case"),
    values=("ramp_mw", "reserve_mw", "need_mw", "peak_load_mw", "base_month", "incomplete", "warning"),
    query=lambda view: study_rows.monthly(study.studies(view, study.CASES)),
    figure=told_apart(lambda rows, view: _by_year(rows, "need_mw", "Flexible capacity need")),
    settings=settings.ALL_YEARS,
    reproduces=("flex-2023: Figure 5",),
)


def _shares_by_year(view: View) -> pd.DataFrame:
    months = with_shares(study_rows.monthly(study.studies(view, study.CASES)), view)
    return months.assign(year=months["month"].str[:4].astype(int)).drop_duplicates(["area", "year", "case", "season"])


def _shares_over_years(rows: pd.DataFrame, view: View) -> go.Figure:
    axes = {"xaxis": {"showgrid": False, "tickangle": 0}, "yaxis": {"range": [0, 109]}}
    figure, panels = charts.area_panels(rows, x="", y="Share of the need (%)", columns=1, height=310, gap=84, **axes)
    for panel, part in panels:
        part = part.sort_values(["season", "year"])
        years = [f"{row.year}<br>{_CASE_NAMES[row.case]}" for row in part.itertuples()]
        x = [list(part["season"].str.capitalize()), years]
        for name, (label, colour) in drawing.CATEGORIES.items():
            text = {"texttemplate": "%{y:.1f}", "insidetextanchor": "middle"}
            panel.add(drawing.bars(x, part[f"{name}_pct"], label, colour, "%", **text))
    return figure.update_layout(barmode="stack")


SHARES_BY_YEAR = study_rows.study_exhibit(
    name="flex-shares-by-year",
    title="Seasonal shares of the categories over the years",
    method="Base is the mean, over a season's complete months, of the largest secondary ramp over the largest primary "
    f"ramp. Super-peak is 5% and peak is the rest. In each year, {in_words(CATEGORY_SEASONS)}.",
    key=("area", "year", "case", "season"),
    values=(*PERCENTAGES, "season_months"),
    query=_shares_by_year,
    figure=told_apart(_shares_over_years),
    settings=settings.PROJECTION,
    reproduces=("flex-2023: Table 3",),
    period=study_rows.years_period,
)
