"""How often transfers sat at the limit, and the intervals behind that."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import by_name
from rampwatch.engine.clock import market_zone
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import Exhibit, Metric
from rampwatch.engine.exhibits.limits import shared
from rampwatch.engine.exhibits.limits.shared import MARKETS, SIDE, TOLERANCE
from rampwatch.engine.results.limits import NEEDS
from rampwatch.engine.results.view import View
from rampwatch.engine.store.tables.transfers import AET_OPTINS

OUTCOMES = {
    "at_limit": ("At the limit", charts.BLUE),
    "would_be_limited": ("Would have been limited without the opt-in", charts.ORANGE),
    "over_limit": ("Over the limit with no opt-in", charts.RED),
    "under_limit": ("Under the limit", "#BBBBBB"),
}
_SHARES = {f"{outcome}_pct": look for outcome, look in OUTCOMES.items()}
_LIMITLESS = {"not_imposed": ("Limit not imposed", charts.SKY), "unknown": ("Limit unknown", charts.PURPLE)}
_METHOD = (
    f"{shared.RULE} The limit holds for the 15-minute market and its three 5-minute intervals. An opt-in to "
    "assistance energy lifts the import limit; a transfer that then reaches it *would have been limited*. "
    "A transfer *over the limit with no opt-in* points to a missing opt-in or to a limit that differs from ours."
)


def _outcomes(view: View) -> pd.DataFrame:
    rows = shared.ledger(view)
    excess, tolerance = rows["transfer_mw"] - rows["limit_mw"], view[TOLERANCE] + shared.ROUNDING_MW
    outcomes = {
        "not_imposed": rows["limit_source"] == "not_imposed",
        "unknown": excess.isna(),
        "under_limit": excess < -tolerance,
        "would_be_limited": rows["opted_in"],
        "over_limit": excess > tolerance,
    }
    rows = rows.assign(outcome=np.select(list(outcomes.values()), list(outcomes), "at_limit"))
    if len(rows) and view[SIDE] == "import" and not view.data.entities(AET_OPTINS):
        view.note("There is no aet_optins table, so no area counts as opted in to assistance energy.")
    if count := (rows["outcome"] == "over_limit").sum():
        view.note(f"Market intervals with a transfer over the limit and no opt-in to explain it: {count:,}.")
    return rows


def _frequency(view: View) -> pd.DataFrame:
    rows = shared.imposed(view, _outcomes(view))
    return shared.shares(rows, {f"{name}_pct": rows["outcome"] == name for name in OUTCOMES}, ["market"])


def _frequency_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    areas = charts.area_labels(by_name(rows["area"]))
    figure, panels = charts.panels(
        [f"{name} market" for name in MARKETS.values()],
        x="% of failed intervals with a limit imposed",
        y="",
        columns=2,
        xaxis=shared.SHARE_AXIS | {"range": [0, 150 if rows["unknown_intervals"].any() else 122]},
        yaxis=charts.category_axis(areas),
    )
    for panel, market in zip(panels, MARKETS, strict=True):
        here = rows[rows["market"] == market]
        names = charts.area_labels(here["area"])
        for column, (label, colour) in _SHARES.items():
            if rows[column].any() or column == "at_limit_pct":
                panel.add(shared.share_bar(here, names, column, label, colour))
        panel.add(shared.interval_counts(here, names))
    return figure.update_layout(
        title_text=f"{view[SIDE].capitalize()}s at the limit after {shared.failures(view)}",
        barmode="stack",
        height=110 + max(26 * len(areas), 60),
        yaxis2_showticklabels=False,
    )


def _headline(rows: pd.DataFrame, view: View) -> list[Metric]:
    fmm = rows[rows["market"] == "fmm"]
    failed = int((fmm["intervals"] + fmm["unknown_intervals"]).sum())
    areas = f"{len(fmm)} area{'s' if len(fmm) > 1 else ''}"
    metrics = [Metric(f"Failed intervals with an {view[SIDE]} limit", f"{failed:,}", f"15-minute intervals, {areas}")]
    for market, name in MARKETS.items():
        here = rows[(rows["market"] == market) & (rows["intervals"] > 0)]
        value, detail = "unknown", ""
        if len(here):
            at, lifted = (np.average(here[c], weights=here["intervals"]) for c in list(_SHARES)[:2])
            value, detail = f"{at:.0f}%", f"another {lifted:.0f}% but for an opt-in" if lifted else ""
        metrics.append(Metric(f"At the limit, {name} market", value, detail))
    return metrics


def _ledger_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    x = "Failed intervals in order of time, on the market's clock"
    figure, panels = charts.area_panels(rows, x=x, y=f"Net {view[SIDE]} (MW)", columns=2, xaxis={"zeroline": False})
    for panel, area in panels:
        _draw_intervals(panel, area, most_ticks=12 if rows["area"].nunique() == 1 else 6)
    title = f"Net {view[SIDE]}s during {shared.failures(view)}: 15-minute (rings) and 5-minute (dots) markets"
    return figure.update_layout(title_text=title)


def _draw_intervals(panel: charts.Panel, rows: pd.DataFrame, most_ticks: int) -> None:
    """Failures are minutes long and weeks apart, so the axis counts them and leaves one place between spells."""
    is_fmm = rows["market"] == "fmm"
    starts = rows["interval_start"][is_fmm]
    begins_spell = starts.diff() != pd.Timedelta(minutes=15)
    places = (1 + begins_spell).cumsum()
    local = rows["interval_start"].dt.tz_convert(market_zone(rows["area"].iloc[0]))
    within = np.where(is_fmm, 0, (local.dt.minute % 15 - 5) / 15)
    rows = rows.assign(x=places.reindex(rows.index).ffill() + within, time=local.dt.strftime("%d %b %Y %H:%M %Z"))

    limits = rows[is_fmm & rows["limit_source"].isin(["base", "previous"])]
    panel.add(
        go.Scatter(
            x=np.add.outer(limits["x"].to_numpy(), [-0.5, 0.5, np.nan]).ravel(),
            y=np.repeat(limits["limit_mw"].to_numpy(), 3),
            name="Limit",
            mode="lines",
            line_color=charts.GREEN,
            hovertemplate="%{y:,.1f} MW",
        )
    )
    for outcome, (label, colour) in (OUTCOMES | _LIMITLESS).items():
        if len(here := rows[rows["outcome"] == outcome]):
            ring = here["market"] == "fmm"
            panel.add(
                go.Scatter(
                    x=here["x"],
                    y=here["transfer_mw"],
                    name=label,
                    mode="markers",
                    # Plotly numbers its symbols: 0 is a dot and 100 a ring.
                    marker={"color": colour, "size": np.where(ring, 11, 5), "symbol": np.where(ring, 100, 0)},
                    marker_opacity=1,
                    marker_line={"width": 1.5, "color": colour},
                    text=here["time"] + ", " + here["market"].map(MARKETS),
                    hovertemplate="%{text}: %{y:,.1f} MW",
                )
            )
    spells = places[begins_spell]
    ticks: list[int] = []
    for row, place in spells.items():
        if not ticks or place - spells[ticks[-1]] >= places.max() / most_ticks:
            ticks.append(row)
    labels = local[ticks].dt.strftime("%d %b<br>%H:%M")
    panel.figure.layout[f"xaxis{panel.suffix}"].update(tickvals=spells[ticks], ticktext=labels, tickangle=0)


BINDING = Exhibit(
    name="limit-binding",
    title="Transfers at the limit",
    method=f"{_METHOD} Limits that were not imposed are left out.",
    key=("area", "direction", "market"),
    values=("intervals", *_SHARES, "unknown_intervals"),
    needs=NEEDS,
    query=_frequency,
    figure=_frequency_figure,
    settings=(*shared.SETTINGS, TOLERANCE),
    reproduces=("2023-04: Figure 5.5", "2025-Q2: Figure 7.3"),
    headline=_headline,
)

LEDGER = Exhibit(
    name="limit-intervals",
    title="Limits and transfers in each failed interval",
    method=f"{_METHOD} `limit_mw` and `transfer_mw` count exports as positive after a downward failure.",
    key=("area", "interval_start", "market"),
    values=(
        *("direction", "trade_day", "hour_ending", "base_import_mw", "previous_import_mw", "capacity_mw", "limit_mw"),
        *("limit_source", "dynamic_limit_mw", "transfer_mw", "opted_in", "outcome"),
    ),
    needs=NEEDS,
    query=_outcomes,
    figure=_ledger_figure,
    settings=(*shared.SETTINGS, TOLERANCE),
)
