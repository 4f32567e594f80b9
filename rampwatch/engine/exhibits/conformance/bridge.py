"""From the load in the evaluation to the load in the market."""

from datetime import datetime

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import areas_label
from rampwatch.engine.clock import hour_label
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.conformance.adjustments import signed
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.exhibits.layouts import say_own_scales
from rampwatch.engine.methods.sufficiency import FINAL_RUN
from rampwatch.engine.months import days_label
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import choice, optional
from rampwatch.engine.store.tables.sufficiency import RSE_INPUTS
from rampwatch.engine.store.tables.transfers import CONFORMANCE


def _time(text: str) -> datetime:
    time = datetime.fromisoformat(text)
    if time.minute % 15 or time.second or time.microsecond or not 1990 < time.year < 2200:
        raise ValueError
    return time


BASIS = choice(
    "gap_basis",
    "Bridge",
    {"mean": "mean of the period", "widest": "interval with the widest gap"},
    "The mean of all intervals, or the one in which the market's load most exceeded the evaluation's.",
    selects=True,
)
INTERVAL = optional(
    "gap_interval",
    "Or one interval",
    "The start of a 15-minute interval, such as 2025-06-20 22:00, on the market's clock unless it has an offset.",
    _time,
    "the start of a 15-minute interval, such as 2025-06-20 22:00 or 2025-06-21T05:00Z",
)

_STEPS = {
    "forecast_change_mw": "Forecast update",
    "conformance_mw": "Conformance",
    "pump_load_mw": "Pump load",
    "loss_adjustment_mw": "Losses",
}
_VALUES = ("evaluation_load_mw", *_STEPS, "market_load_mw", "gap_mw")
_UNREPORTED = {
    "forecast_change_mw": "the test inputs and conformance data do not both have a load, so one load stands for both",
    "pump_load_mw": "pump load is not reported, so the market's load leaves it out",
    "loss_adjustment_mw": "losses are not reported, so the market's load leaves them out",
}
# A step that an area never reports stays empty. One that it does report must be there for an interval to count.
_INTERVALS = f"""
    WITH joined AS (
        SELECT area, interval_start, c.trade_day, coalesce(i.load_mw, c.load_mw) AS evaluation_load_mw,
            c.load_mw - i.load_mw AS forecast_change_mw, conformance_mw, pump_load_mw, loss_adjustment_mw
        FROM (FROM c WHERE market = 'fmm') c LEFT JOIN (FROM i WHERE run = $run) i USING (area, interval_start)
        WHERE conformance_mw IS NOT NULL AND evaluation_load_mw IS NOT NULL
    ), reported AS (
        SELECT area, {", ".join(f"count({step}) > 0 AS has_{step}" for step in _UNREPORTED)} FROM joined GROUP BY area
    ), intervals AS (
        SELECT joined.*, {" + ".join(f"coalesce({step}, 0)" for step in _STEPS)} AS gap_mw,
            evaluation_load_mw + gap_mw AS market_load_mw
        FROM joined JOIN reported USING (area)
        WHERE {" AND ".join(f"({step} IS NOT NULL) = has_{step}" for step in _UNREPORTED)}
    )
"""
_ONE = "1 AS intervals, trade_day AS first_day, trade_day AS last_day"


def _chosen_starts(view: View, time: datetime) -> pd.DataFrame:
    stamp = pd.Timestamp(time)
    starts = [
        stamp if stamp.tzinfo else stamp.tz_localize(view.zone(area), ambiguous="NaT", nonexistent="NaT")
        for area in view.areas
    ]
    if any(map(pd.isna, starts)):
        raise RampwatchError(
            f"The clock change skips or repeats {time:%Y-%m-%d %H:%M}. Add its offset, such as -07:00."
        )
    return pd.DataFrame({"area": view.areas, "interval_start": pd.to_datetime(starts, utc=True)})


def _query(view: View) -> pd.DataFrame:
    bound = {"c": CONFORMANCE, "i": RSE_INPUTS, "run": FINAL_RUN}
    if time := view[INTERVAL]:
        select = f"SELECT *, {_ONE} FROM intervals JOIN chosen USING (area, interval_start)"
        bound["chosen"] = _chosen_starts(view, time)
    elif view[BASIS] == "widest":
        select = f"""SELECT *, {_ONE} FROM intervals
            QUALIFY row_number() OVER (PARTITION BY area ORDER BY gap_mw DESC, interval_start) = 1"""
    else:
        select = f"""SELECT area, NULL::TIMESTAMPTZ AS interval_start, count(*) AS intervals,
            min(trade_day) AS first_day, max(trade_day) AS last_day,
            {", ".join(f"avg({name}) AS {name}" for name in _VALUES)} FROM intervals GROUP BY area"""
    rows = view.sql(_INTERVALS + select, **bound)
    if absent := set(view.areas) - set(rows["area"]):
        when = "at that time in the months chosen" if time else "in these months"
        view.note(f"{areas_label(absent)}: no 15-minute market interval has load and every adjustment {when}.")
    for step, caveat in _UNREPORTED.items():
        if len(areas := rows["area"][rows[step].isna()]):
            view.note(f"{areas_label(areas)}: {caveat}.")
    return rows


def _figure(rows: pd.DataFrame, view: View) -> go.Figure:
    figure, panels = charts.area_panels(rows, x="", y="MW above the evaluation's load", columns=2, height=260)
    for panel, area in panels:
        row = area.iloc[0]
        when = "mean" if pd.isna(row["interval_start"]) else _when(row, view)
        steps = [row[step] for step in _STEPS]
        digits = 0 if row[list(_STEPS)].abs().max() >= 50 else 1
        labels = ["not reported" if pd.isna(value) else signed(value, digits) for value in (*steps, row["gap_mw"])]
        panel.add(
            go.Waterfall(
                x=[
                    f"Evaluation<br><b>{row['evaluation_load_mw']:,.0f} MW</b>",
                    *(name.replace(" ", "<br>") for name in _STEPS.values()),
                    f"Market<br><b>{row['market_load_mw']:,.0f} MW</b>",
                ],
                y=[0, *pd.Series(steps, dtype=float).fillna(0), 0],
                measure=["absolute", *["relative"] * len(steps), "total"],
                **forms.outside(["", *labels]),
                increasing_marker_color=charts.ORANGE,
                decreasing_marker_color=charts.SKY,
                totals_marker_color=charts.BLUE,
                connector_line={"color": charts.GREY, "width": 1},
                hovertemplate="%{x}: %{text}<extra></extra>",
                showlegend=False,
            )
        )
        levels = pd.Series([0, *steps], dtype=float).fillna(0).cumsum()
        room = 0.18 * max(levels.max() - levels.min(), 1)
        figure.layout[f"yaxis{panel.suffix}"].range = [levels.min() - room, levels.max() + room]
        figure.layout[f"xaxis{panel.suffix}"].tickangle = 0
        if len(rows) > 1:
            figure.layout.annotations[int(panel.suffix or 1) - 1].text += f", {when}"
    basis = f": {'mean of the period' if when == 'mean' else when}" if len(rows) == 1 else ""
    title = f"From the evaluation's load to the 15-minute market's{basis}"
    return say_own_scales(figure).update_layout(title_text=title)


def _when(row: pd.Series, view: View) -> str:
    start = row["interval_start"]
    return f"{hour_label(start, view.zone(row['area']))}, interval {start.minute // 15 + 1}"


BRIDGE = Exhibit(
    name="demand-bridge",
    title="From the evaluation's load to the market's",
    method=(
        "The evaluation uses the raw load forecast of its final (T-40) run. The 15-minute market uses a later "
        "forecast, adds conformance and non-participating pump load, and replaces the forecast's losses with its "
        "own. The bars start from the evaluation's load. An interval counts only if it has every step that its area "
        "reports."
    ),
    key=("area",),
    values=("interval_start", *_VALUES, "intervals", "first_day", "last_day"),
    needs=(CONFORMANCE,),
    query=_query,
    figure=_figure,
    settings=(BASIS, INTERVAL),
    period=lambda rows: days_label([*rows["first_day"], *rows["last_day"]]),
    reproduces=("2025-Q2: Figure 6.1",),
)
