"""Is mosaic informative? Its significance in its own samples, and its skill on the days that followed."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import areas_label, by_name
from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import Exhibit, Metric
from rampwatch.engine.exhibits.terms import DIRECTION_NAMES, HOUR_ENDING
from rampwatch.engine.exhibits.uncertainty import interval_rows
from rampwatch.engine.methods import inference
from rampwatch.engine.methods.uncertainty import MIN_DAYS
from rampwatch.engine.months import days_label
from rampwatch.engine.notes import Kind
from rampwatch.engine.results import significance
from rampwatch.engine.results.significance import REGRESSION
from rampwatch.engine.results.uncertainty import TARGET
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import choice
from rampwatch.engine.store.tables.net_load import FORECASTS

DIRECTION = choice("mosaic_direction", "Direction", DIRECTION_NAMES, "The requirement shown.", selects=True)

_HOURS = range(1, 25)
_SKILL = ("skill_pct", "skill_low_pct", "skill_high_pct")
_TESTS = inference.Significance._fields


def _heatmap(
    rows: pd.DataFrame, value: str, marked: pd.Series, mark: str, hover: Sequence[str], **style: Any
) -> go.Figure:
    """Areas by hour, with a dot on the `marked` cells. An hour without a value stays blank."""
    areas = by_name(rows["area"].unique())

    def grid(column: str) -> np.ndarray:
        return rows.pivot(index="area", columns="hour_ending", values=column).reindex(areas, columns=_HOURS).to_numpy()

    figure = charts.by_area(areas, x=HOUR_ENDING, row_height=24, xaxis=charts.hour_axis())
    figure.update_layout(height=max(figure.layout.height, 260), yaxis_showgrid=False)
    cells = {"z": grid(value), "customdata": np.dstack([grid(column) for column in hover]), "hoverongaps": False}
    figure.add_heatmap(x=list(_HOURS), y=charts.area_labels(areas), xgap=1, ygap=1, **cells, **style)
    x, y = rows["hour_ending"][marked], charts.area_labels(rows["area"][marked])
    dots = forms.points(x, y, mark, "white", None, size=7, marker_line={"color": "black", "width": 1}, showlegend=True)
    return figure.add_trace(dots)


def _significance(view: View) -> pd.DataFrame:
    frames = []
    last = {area: months[-1] for area in view.areas if (months := _stored_months(view, area))}
    for month in sorted(set(last.values())):
        ending = view.narrow([area for area in last if last[area] == month], [month])
        frames.append(
            ending.sql("FROM tests WHERE direction = $way", tests=significance.SIGNIFICANCE, way=view[DIRECTION])
        )
    rows = pd.concat(frames).assign(regression=view[REGRESSION])
    if untested := set(view.areas) - set(rows["area"]):
        view.note(
            f"{areas_label(untested)}: no sample of {MIN_DAYS} days to test in the last of these months.", Kind.GAP
        )
    if len(rows) and rows["pseudo_r2"].isna().any():
        view.note("An hour is blank where the forecast or its error never varies, as with solar at night.")
    if view[REGRESSION] == "final":
        view.note(
            "The mosaic variable is fitted to the same sample, so pseudo-R² and the p-values of single coefficients "
            "flatter it. The joint test is made on the forecasts themselves, and does not."
        )
    return rows


def _stored_months(view: View, area: str) -> list[str]:
    return [month for _, month, _ in view.data.partitions(FORECASTS, [area], view.months)]


def _significance_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    figure = _heatmap(
        rows,
        "pseudo_r2",
        rows["joint_p_value"] < inference.LEVEL,
        "Jointly significant at 5% (about one cell in twenty would be by chance)",
        ("joint_p_value", "linear_mw", "linear_p_value", "quadratic_mw", "quadratic_p_value", "sample_days"),
        colorscale="Blues",
        zmin=0,
        colorbar=forms.colour_bar("Pseudo-R²"),
        hovertemplate="%{y}, hour ending %{x}<br>Pseudo-R² %{z:.3f}, joint p = %{customdata[0]:.3f}"
        "<br>Linear %{customdata[1]:,.1f} MW, p = %{customdata[2]:.3f}"
        "<br>Quadratic %{customdata[3]:,.1f} MW, p = %{customdata[4]:.3f}<br>%{customdata[5]} days<extra></extra>",
    )
    title = f"Fit of the {view[DIRECTION]}ward {REGRESSION.choices[view[REGRESSION]]} regression in its own sample"
    return figure.update_layout(title_text=title)


def _sample_period(rows: pd.DataFrame) -> str:
    return f"Samples for trade day {days_label(pd.to_datetime(rows['trade_day']))}"


def _loss(method: str, tau: float) -> str:
    """SQL for the pinball loss of both requirements, summed over a group's 5-minute errors."""
    excesses = (f"(error - {method}_up_mw)", f"(-error - {method}_down_mw)")
    return "sum({})".format(" + ".join(f"greatest({tau} * {e}, {tau - 1} * {e})" for e in excesses))


def _skill(view: View) -> pd.DataFrame:
    tau = 0.5 + view[TARGET] / 200
    days = interval_rows.query(
        view,
        f"""
        SELECT area, hour_ending, trade_day, count(*) AS errors,
            {_loss("histogram", tau)} AS histogram, {_loss("mosaic", tau)} AS mosaic
        FROM (SELECT *, unnest([error_1_mw, error_2_mw, error_3_mw]) AS error FROM intervals)
        WHERE error + histogram_up_mw + mosaic_up_mw IS NOT NULL GROUP BY ALL ORDER BY ALL
        """,
    )
    errors, histogram, mosaic = (days[name].to_numpy(dtype=float) for name in ("errors", "histogram", "mosaic"))
    rows = [
        (
            *key,
            len(at),
            *(loss[at].sum() / errors[at].sum() for loss in (histogram, mosaic)),
            *(100 * share for share in inference.skill(mosaic[at], histogram[at])),
        )
        for key, at in days.groupby(["area", "hour_ending"]).indices.items()
    ]
    return pd.DataFrame(rows, columns=[*SKILL.key, *SKILL.values])


def _skill_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    reach = float(np.clip(rows["skill_pct"].abs().fillna(0).quantile(0.98), 5, 100))
    return _heatmap(
        rows,
        "skill_pct",
        (rows["skill_low_pct"] > 0) | (rows["skill_high_pct"] < 0),
        "The 95% interval excludes zero",
        _SKILL[1:],
        colorscale=[[0, charts.RED], [0.5, "#f2f2f2"], [1, charts.BLUE]],
        zmin=-reach,
        zmax=reach,
        colorbar=forms.colour_bar("Loss saved by mosaic (%)"),
        hovertemplate="%{y}, hour ending %{x}: %{z:.1f}%<br>95% interval %{customdata[0]:.1f}% to "
        "%{customdata[1]:.1f}%<extra></extra>",
    )


def _skill_headline(rows: pd.DataFrame, view: View) -> list[Metric]:
    rows = rows.dropna(subset="skill_pct")
    if rows.empty:
        return []
    better, worse = (rows["skill_low_pct"] > 0).sum(), (rows["skill_high_pct"] < 0).sum()
    return [
        Metric("Mosaic's skill over the histogram", f"{rows['skill_pct'].median():+.1f}%", "median of area-hours"),
        Metric("Clearly better", f"{better} of {len(rows)}", "area-hours, at 95% confidence"),
        Metric("Clearly worse", f"{worse} of {len(rows)}", "area-hours, at 95% confidence"),
    ]


SIGNIFICANCE = Exhibit(
    name="mosaic-significance",
    title="Significance and fit of the mosaic's regressions",
    method="The regressions that set the requirement on the last trade day shown (the last weekday, where day types "
    "apply). Coefficients are in MW per standard deviation of the regressor. Pseudo-R² is the share of a constant's "
    "pinball loss that the regression removes. P-values come from rank score tests that allow for errors clustering "
    "within days. A tail regression rests on a handful of days, so a real but weak effect can go undetected.",
    key=("area", "regression", "direction", "hour_ending"),
    values=("trade_day", "sample_days", *_TESTS),
    needs=(FORECASTS,),
    query=_significance,
    figure=_significance_figure,
    settings=(*significance.SETTINGS, DIRECTION),
    period=_sample_period,
)

SKILL = interval_rows.exhibit(
    name="mosaic-skill",
    title="Pinball skill of mosaic over the histogram, out of sample",
    method="Each 5-minute error is scored against the upward and the downward requirement with the pinball loss, "
    "which the regressions minimise. Skill is the share of the histogram's loss that mosaic, thresholds included, "
    "saved on the same intervals. Below zero it did worse. The 95% interval treats each day as one observation. "
    "The few cells beyond the colour scale take the colour of its end.",
    key=("area", "hour_ending"),
    values=("days", "histogram_loss_mw", "mosaic_loss_mw", *_SKILL),
    query=_skill,
    figure=_skill_figure,
    headline=_skill_headline,
)
