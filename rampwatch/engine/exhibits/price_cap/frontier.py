"""All the methodologies at once: which give the most coverage for their closeness."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import Printed
from rampwatch.engine.exhibits.price_cap import naming, scoring, selection
from rampwatch.engine.exhibits.price_cap.performance import printed_weights
from rampwatch.engine.exhibits.price_cap.scoring import METRICS
from rampwatch.engine.methods.price_cap import unbeaten
from rampwatch.engine.months import period_label
from rampwatch.engine.results.price_cap import methodologies
from rampwatch.engine.results.view import View
from rampwatch.engine.words import counted

_LABEL_PLACES = {
    "top center": (0, 1),
    "bottom center": (0, -1),
    "middle right": (1, 0),
    "middle left": (-1, 0),
    "top left": (-1, 1),
    "bottom right": (1, -1),
    "top right": (1, 1),
    "bottom left": (-1, -1),
}
_LABEL_SIZE = (0.016, 0.034)  # As shares of the axes.


def _marked(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(unbeaten=unbeaten(rows["coverage_pct"].to_numpy(), rows["closeness"].to_numpy()))


def _query(view: View) -> pd.DataFrame:
    caps = selection.caps(view, selection.usable(view, selection.with_own(view, methodologies.published())))
    rows = view.sql(
        f"""
        WITH scored AS {scoring.SCORED},
        common AS (
            SELECT interval_start FROM scored GROUP BY ALL HAVING count(*) = (SELECT count(DISTINCT method) FROM scored)
        )
        SELECT method, min(month) AS first_month, max(month) AS last_month, {scoring.SCORES}
        FROM scored SEMI JOIN common USING (interval_start) GROUP BY ALL
        """,
        caps=caps,
    )
    if len(rows):
        view.note(
            f"Compared on the {counted(rows['intervals'].max(), 'interval')} for which all those shown have a cap."
        )
    else:
        view.note("No interval has a price and a cap from all the methodologies, so they cannot be compared.")
    return _marked(naming.numbered(rows))


def _printed(rows: pd.DataFrame, view: View) -> pd.DataFrame:
    sizes = rows.groupby("month")["method"].transform("size")
    rows = rows[sizes == sizes.max()]
    view.note("The means are over the months that all those shown have.")
    weights, groups = printed_weights(rows), [rows["method"], rows["report"], rows["item"]]
    means = rows[list(METRICS)].mul(weights, axis=0).groupby(groups).sum().div(weights.groupby(groups).sum(), axis=0)
    return _marked(means.reset_index().assign(first_month=rows["month"].min(), last_month=rows["month"].max()))


def _label_places(rows: pd.DataFrame) -> list[str]:
    """For each point, the side on which its label is furthest from the points and from the labels so far."""
    values = rows[["closeness", "coverage_pct"]].to_numpy(float)
    points = values / np.maximum(np.ptp(values, axis=0), 1e-9) / _LABEL_SIZE
    taken, places = list(points), []
    for point in points:
        room = {place: np.abs(point + step - taken).max(axis=1).min() for place, step in _LABEL_PLACES.items()}
        places.append(max(room, key=lambda place: round(room[place], 6)))
        taken.append(point + _LABEL_PLACES[places[-1]])
    return places


def _figure(rows: pd.DataFrame, view: View) -> go.Figure:
    figure = charts.new(560, x="Closeness ($/MWh; lower is better)", y="Coverage (%; higher is better)")
    if "item" in rows:
        charts.remark(figure, "Each point is our mean of CAISO's monthly figures, weighted by days.")
    rows = rows.assign(place=_label_places(rows), name=rows["method"].astype(str)).sort_values("closeness")
    ringed = selection.one(view).name

    def points(part: pd.DataFrame, name: str, colour: str, hover: str | None, **style: object) -> go.Scatter:
        marks = forms.points(part["closeness"], part["coverage_pct"], name, colour, hover, **style)
        return marks.update(textposition=list(part["place"]), textfont_size=11, cliponaxis=False)

    hover = "%{customdata}<br>Coverage %{y:.2f}%, closeness %{x:,.2f} $/MWh<extra></extra>"
    for is_best, name, colour, style in (
        (False, "Beaten on both by another", charts.GREY, {"size": 7}),
        (True, "No other beats it on both", charts.BLUE, {"size": 10, "symbol": "diamond"}),
    ):
        part = rows[rows["unbeaten"] == is_best]
        marks = points(part, name, colour, hover, mode="markers+text" + ("+lines" if is_best else ""), **style)
        marks.update(line={"color": charts.translucent(charts.BLUE, 0.7), "width": 1})
        text = part["name"].replace(ringed, "")  # The ring carries its own label, further out.
        figure.add_trace(marks.update(text=text, customdata=[naming.label(method, view) for method in part["method"]]))
    ring = points(
        rows[rows["name"] == ringed], f"Methodology {ringed}", charts.RED, None, size=16, symbol="circle-open"
    )
    return figure.add_trace(ring.update(mode="markers+text", text=ringed, textfont_weight="bold", marker_line_width=2))


FRONTIER = selection.cap_exhibit(
    name="price-cap-frontier",
    title="Coverage against closeness for all price cap methodologies",
    method="A methodology is beaten when another is at least as good on coverage and on closeness, and better on one. "
    f"All are scored on the same intervals. {scoring.METRICS_NOTE}",
    key=("method",),
    values=("first_month", "last_month", *METRICS, "intervals", "unbeaten"),
    query=_query,
    published=Printed((scoring.RESULTS_FILE,), _printed),
    figure=_figure,
    period=lambda rows: period_label([*rows["first_month"], *rows["last_month"]]),
)
