"""The limit and the transfer in each failed interval."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.exhibits.layouts import say_left_out, say_own_scales
from rampwatch.engine.exhibits.limits import limited
from rampwatch.engine.exhibits.limits.binding import METHOD, OUTCOMES, outcomes
from rampwatch.engine.exhibits.limits.limited import MARKETS, SIDE, TOLERANCE
from rampwatch.engine.results.limits import NEEDS
from rampwatch.engine.results.view import View

_LIMITLESS = {"not_imposed": ("Limit not imposed", charts.SKY), "unknown": ("Limit unknown", charts.PURPLE)}
WORDS = {
    **MARKETS,
    **{outcome: label for outcome, (label, _) in OUTCOMES.items()},
    **{"base": "Base", "previous": "Previous", "not_imposed": "Not imposed", "unknown": "Unknown"},
}
"""Spells out the codes in the rows."""


def _figure(rows: pd.DataFrame, view: View) -> go.Figure:
    x = "Failed intervals in order of time, on the market's clock"
    axes = {"xaxis": {"zeroline": False}, "yaxis": {"rangemode": "tozero"}}
    figure, panels = charts.area_panels(rows, x=x, y=f"Net {view[SIDE]} (MW)", columns=2, **axes)
    for panel, area in panels:
        _draw_intervals(panel, area, view, most_ticks=12 if rows["area"].nunique() == 1 else 6)
    title = f"Net {view[SIDE]}s during {limited.failures(view)}: 15-minute (rings) and 5-minute (dots) markets"
    say_own_scales(figure).update_layout(title_text=title)
    return say_left_out(figure, rows, view, "with no known failure")


def _draw_intervals(panel: charts.Panel, rows: pd.DataFrame, view: View, most_ticks: int) -> None:
    """Failures are minutes long and weeks apart, so the axis counts them and leaves one place between spells."""
    is_fmm = rows["market"] == "fmm"
    starts = rows["interval_start"][is_fmm]
    begins_spell = starts.diff() != pd.Timedelta(minutes=15)
    places = (1 + begins_spell).cumsum()
    local = rows["interval_start"].dt.tz_convert(view.zone(rows["area"].iloc[0]))
    within = np.where(is_fmm, 0, (local.dt.minute % 15 - 5) / 15)
    rows = rows.assign(x=places.reindex(rows.index).ffill() + within, time=local.dt.strftime("%d %b %Y %H:%M %Z"))

    limits = rows[is_fmm & rows["limit_source"].isin(["base", "previous"])]
    x = np.add.outer(limits["x"].to_numpy(), [-0.5, 0.5, np.nan]).ravel()
    panel.add(forms.line(x, np.repeat(limits["limit_mw"].to_numpy(), 3), "Limit", charts.GREEN, "%{y:,.1f} MW"))
    # Rings first, as the legend takes its symbol from the first point.
    rows = rows.sort_values("market", kind="stable")
    for outcome, (label, colour) in (OUTCOMES | _LIMITLESS).items():
        if len(here := rows[rows["outcome"] == outcome]):
            ring = here["market"] == "fmm"
            # Plotly numbers its symbols: 0 is a dot and 100 a ring.
            style = {"size": np.where(ring, 11, 5), "symbol": np.where(ring, 100, 0), "opacity": 1}
            marks = forms.points(here["x"], here["transfer_mw"], label, colour, "%{text}: %{y:,.1f} MW", **style)
            text = here["time"] + ", " + here["market"].map(MARKETS)
            panel.add(marks.update(marker_line={"width": 1.5, "color": colour}, text=text))
    spells = places[begins_spell]
    ticks: list[int] = []
    for row, place in spells.items():
        if not ticks or place - spells[ticks[-1]] >= places.max() / most_ticks:
            ticks.append(row)
    labels = local[ticks].dt.strftime("%d %b<br>%H:%M" if local.dt.year.nunique() == 1 else "%d %b<br>%Y")
    panel.figure.layout[f"xaxis{panel.suffix}"].update(tickvals=spells[ticks], ticktext=labels, tickangle=0)


LEDGER = Exhibit(
    name="limit-intervals",
    title="Limits and transfers in each failed interval",
    method=f"{METHOD} The limit and the transfer count exports as positive after a downward failure.",
    key=("area", "interval_start", "market"),
    values=(
        *("direction", "trade_day", "hour_ending", "base_import_mw", "previous_import_mw", "capacity_mw", "limit_mw"),
        *("limit_source", "dynamic_limit_mw", "transfer_mw", "opted_in", "outcome"),
    ),
    needs=NEEDS,
    query=outcomes,
    figure=_figure,
    settings=(*limited.SETTINGS, TOLERANCE),
)
