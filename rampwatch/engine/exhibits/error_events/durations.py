"""How long error events last, and how much energy they hold."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import area_name
from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import Printed
from rampwatch.engine.exhibits.error_events import forecast_errors
from rampwatch.engine.exhibits.error_events.forecast_errors import EVENT
from rampwatch.engine.exhibits.signals import told_apart
from rampwatch.engine.exhibits.zonal import error_hours, zonal_exhibit
from rampwatch.engine.methods.error_events import ENERGY_EDGES_MWH, energy_bounds_mwh
from rampwatch.engine.results.reserves.zone_history import ZoneHistory
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import choice

DIRECTION = choice(
    "event_direction", "Direction", {"up": "Under-forecast", "down": "Over-forecast"}, "Of the events.", selects=True
)
_LONGEST_BAR, _LONGEST_ROW = 48, 24  # The charts pool longer events; the tables do not.


def _durations(view: View, past: ZoneHistory) -> Iterator[pd.DataFrame]:
    yield view.sql(
        """
        SELECT hours, count(*) FILTER (direction = 'up') AS up_events,
            count(*) FILTER (direction = 'down') AS down_events, count(*) AS events,
            100 * sum(count(*)) OVER (ORDER BY hours) / sum(count(*)) OVER () AS cumulative_pct
        FROM found GROUP BY hours
        """,
        found=forecast_errors.events(view, past),
    )


def _duration_labels(rows: pd.DataFrame, longest: int) -> list[str]:
    """A label for each duration in hours. The events over `longest` share the last label."""
    last = min(int(rows["hours"].max()), longest + 1)
    return [str(hours) if hours <= longest else f"{hours}+" for hours in range(1, last + 1)]


def _duration_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    last = len(labels := _duration_labels(rows, _LONGEST_BAR))
    axis = {"type": "category", "dtick": 1 if last <= 30 else 2}
    figure, panels = charts.area_panels(rows, x="Duration (hours)", y="Events", columns=1, height=300, xaxis=axis)
    count = rows["area"].nunique()
    for place, (panel, part) in enumerate(panels, 1):
        pooled = part.groupby(part["hours"].clip(upper=last))[["up_events", "down_events", "events"]].sum()
        pooled = pooled.reindex(range(1, last + 1), fill_value=0)
        for direction, (name, colour) in forecast_errors.DIRECTIONS.items():
            panel.add(go.Bar(x=labels, y=pooled[f"{direction}_events"], name=name, marker_color=colour))
        figure.layout[f"yaxis{count + place}"] = {
            "overlaying": f"y{panel.suffix}",
            "anchor": f"x{panel.suffix}",
            "side": "right",
            "range": [0, 102],
            "tickvals": [0, 25, 50, 75, 100],
            "showgrid": False,
            "ticklabelstandoff": 10,  # Clear of the last duration.
            "title": {"text": "Cumulative share (%)"},
        }
        share = 100 * pooled["events"].cumsum() / pooled["events"].sum()
        line = {"name": "Cumulative share", "line_color": charts.GREEN, "hovertemplate": "%{y:.1f}%"}
        figure.add_scatter(
            x=labels, y=share, xaxis=f"x{panel.suffix}", yaxis=f"y{count + place}", showlegend=place == 1, **line
        )
    return figure.update_layout(barmode="stack", hovermode="x unified")


def _cells(view: View, past: ZoneHistory) -> Iterator[pd.DataFrame]:
    events = forecast_errors.events(view, past)
    events = events[events["direction"] == view[DIRECTION]]
    if events.empty:
        view.note(f"{area_name(past.area)} has no {DIRECTION.choices[view[DIRECTION]].lower()} events in these months.")
    above_mwh, up_to_mwh = energy_bounds_mwh(events["energy_mwh"].to_numpy())
    cells = events.assign(above_mwh=above_mwh, up_to_mwh=up_to_mwh)
    yield (
        cells.groupby(["direction", "hours", "above_mwh", "up_to_mwh"], dropna=False).size().reset_index(name="events")
    )


def _printed_cells(rows: pd.DataFrame, view: View) -> pd.DataFrame:
    view.note(
        "NYISO prints under-forecasts of up to 24 hours only. Its text puts the ten 18-hour events at 4,000 to 6,000 "
        "MWh, one column to the left of where our copy of the table has them, so our copy may have lost a heading."
    )
    return rows[rows["direction"] == view[DIRECTION]]


def _cell_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    last = len(durations := _duration_labels(rows, _LONGEST_ROW))
    energies = [f"≤ {edge:,}" for edge in ENERGY_EDGES_MWH] + [f"over {ENERGY_EDGES_MWH[-1]:,}"]
    lower_edges = [0, *ENERGY_EDGES_MWH][: len(energies) - (view.data.source == "published")]
    figure, panels = charts.area_panels(
        rows,
        x="Energy of the event (MWh; each column starts where the last ends)",
        y="Duration (hours)",
        columns=1,
        height=80 + 19 * last,
        xaxis={"type": "category", "showgrid": False},
        yaxis=charts.category_axis(durations) | {"showgrid": False},
    )
    for panel, part in panels:
        counts = part.groupby([part["hours"].clip(upper=last), "above_mwh"])["events"].sum().unstack()
        counts = counts.reindex(index=range(1, last + 1), columns=lower_edges)
        counts = counts.where(counts > 0)
        hover = "%{y} hours, %{x} MWh: %{text} events<extra></extra>"
        cells = forms.count_cells(energies[: len(lower_edges)], durations, counts, hover, gap=1, textfont_size=11)
        # On a square-root scale, so that the many short events do not wash out the rest.
        panel.add(cells.update(z=np.sqrt(counts)))
    if "item" in rows:
        charts.remark(
            figure, "The energy headings are uncertain: NYISO's text and our copy of its table differ by a column."
        )
    return figure.update_layout(title_text=f"{DIRECTION.choices[view[DIRECTION]]} events by duration and energy")


DURATIONS = zonal_exhibit(
    name="error-durations",
    title="Duration of forecast error events, with cumulative share",
    method=f"{EVENT} The line is the share of events that last at most that long.",
    key=("area", "hours"),
    values=("up_events", "down_events", "events", "cumulative_pct"),
    of_area=_durations,
    figure=told_apart(_duration_figure),
    reproduces=("nyiso-2024: Net Load DAM Multi-Hour Forecast Error Duration Histogram with Cumulative %",),
    basis=error_hours,
)

BY_ENERGY = zonal_exhibit(
    name="error-duration-energy",
    title="Error events by duration and energy",
    method=f"{EVENT} The columns are those of NYISO's table, and each includes its upper edge. An empty cell "
    "has no events.",
    key=("area", "direction", "hours", "above_mwh"),
    values=("up_to_mwh", "events"),
    of_area=_cells,
    figure=_cell_figure,
    published=Printed(("nyiso-2024-duration-energy.csv",), _printed_cells),
    settings=(DIRECTION,),
    reproduces=("nyiso-2024: Net Load DAM Multi-Hour Forecasting Error Frequency Analysis",),
    basis=error_hours,
)
