"""How often transfers sat at the limit."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import by_name
from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import FIGURE, Metric
from rampwatch.engine.exhibits.limits import class_shares, limited
from rampwatch.engine.exhibits.limits.limited import MARKETS, SIDE, TOLERANCE
from rampwatch.engine.exhibits.signals import told_apart
from rampwatch.engine.methods.limits import limit_outcome
from rampwatch.engine.results.view import View
from rampwatch.engine.store.tables.transfers import AET_OPTINS
from rampwatch.engine.totals import UNKNOWN
from rampwatch.engine.words import counted

OUTCOMES = {
    "at_limit": ("At the limit", charts.BLUE),
    "would_be_limited": ("Would have been limited without the opt-in", charts.ORANGE),
    "over_limit": ("Over the limit with no opt-in", charts.RED),
    "under_limit": ("Under the limit", "#BBBBBB"),
}
_SHARES = {f"{outcome}_pct": look for outcome, look in OUTCOMES.items()}
METHOD = (
    f"{limited.RULE} The limit holds for the 15-minute market and its three 5-minute intervals. An opt-in to "
    "assistance energy lifts the import limit; a transfer that then reaches it *would have been limited*. "
    "A transfer *over the limit with no opt-in* points to a missing opt-in or to a limit that differs from ours."
)


def outcomes(view: View) -> pd.DataFrame:
    rows = limited.ledger(view)
    transfer_mw, limit_mw = (rows[name].to_numpy(float) for name in ("transfer_mw", "limit_mw"))
    found = limit_outcome(transfer_mw, limit_mw, rows["opted_in"].to_numpy(bool), view[TOLERANCE])
    rows = rows.assign(outcome=np.where(rows["limit_source"] == "not_imposed", "not_imposed", found))
    if len(rows) and view[SIDE] == "import" and not view.data.entities(AET_OPTINS):
        view.note(
            "No opt-ins have been imported (table aet_optins), so no area counts as opted in to assistance energy."
        )
    if count := (rows["outcome"] == "over_limit").sum():
        view.note(f"Market intervals with a transfer over the limit and no opt-in to explain it: {count:,}.")
    return rows


def _frequency(view: View) -> pd.DataFrame:
    rows = limited.imposed(view, outcomes(view))
    return class_shares.shares(rows, {f"{name}_pct": rows["outcome"] == name for name in OUTCOMES}, ["market"])


def _frequency_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    areas = charts.area_labels(by_name(rows["area"]))
    titles = [f"{name} market" for name in MARKETS.values()]
    xaxis = class_shares.SHARE_AXIS | {"range": [0, 150 if rows["unknown_intervals"].any() else 122]}
    figure, panels = forms.side_by_side(titles, areas, x="% of failed intervals with a limit imposed", xaxis=xaxis)
    for panel, market in zip(panels, MARKETS, strict=True):
        here = rows[rows["market"] == market]
        for column, (label, colour) in _SHARES.items():
            if rows[column].any() or column == "at_limit_pct":
                panel.add(class_shares.share_bar(here, column, label, colour))
        panel.add(class_shares.interval_counts(here))
    class_shares.explain(figure, rows, view)
    title = f"{view[SIDE].capitalize()}s at the limit after {limited.failures(view)}"
    return figure.update_layout(title_text=title, barmode="stack", height=110 + max(26 * len(areas), 60))


def _headline(rows: pd.DataFrame, view: View) -> list[Metric]:
    fmm = rows[rows["market"] == "fmm"]
    failed = f"{fmm['intervals'].sum():,}" if fmm["intervals"].any() else UNKNOWN
    areas = f"15-minute intervals, {counted(len(fmm), 'area')}"
    metrics = [Metric(f"Failed intervals with an {view[SIDE]} limit", failed, areas, is_sum=True)]
    for market, name in MARKETS.items():
        here = rows[(rows["market"] == market) & (rows["intervals"] > 0)]
        value, detail = UNKNOWN, ""
        if len(here):
            at, lifted = (np.average(here[c], weights=here["intervals"]) for c in list(_SHARES)[:2])
            value, detail = f"{at:.0f}%", f"another {lifted:.0f}% but for an opt-in" if lifted else ""
        says = f"after a failure, {name} {view[SIDE]}s were at the limit in {FIGURE} of intervals"
        says = says if len(metrics) == 1 else f"and {name} {view[SIDE]}s in {FIGURE}"
        metrics.append(Metric(f"At the limit, {name} market", value, detail, says=says))
    return metrics


BINDING = limited.limit_exhibit(
    name="limit-binding",
    title="Transfers at the limit",
    method=f"{METHOD} Limits that were not imposed are left out.",
    key=("area", "direction", "market"),
    values=("intervals", *_SHARES, "unknown_intervals"),
    query=_frequency,
    figure=told_apart(_frequency_figure),
    settings=(*limited.SETTINGS, TOLERANCE),
    reproduces=("2023-04: Figure 5.5", "2025-Q2: Figure 7.3"),
    headline=_headline,
)
