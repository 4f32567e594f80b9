"""The headline figures, month by month."""

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.exhibits.layouts import month_axis
from rampwatch.engine.exhibits.overview import measures
from rampwatch.engine.exhibits.overview.headlines import MEASURES
from rampwatch.engine.months import month_label, month_range
from rampwatch.engine.results.view import View
from rampwatch.engine.totals import MARKS

_COLUMNS = ["position", "month", "measure", "value", "mark", "is_lower_bound", "known_pct", "areas"]


def _query(view: View) -> pd.DataFrame:
    rows = []
    for position, (name, measure) in enumerate(MEASURES.items(), 1):
        # One pass over the whole period computes what its months share.
        if measure.read(view) is None:
            continue
        if name == "aet_cost_usd":
            measures.monthly_assistance(view)
        for month in view.months:
            if read := measure.read(View(view.data, view.areas, (month,), view.settings)):
                value, tally, areas = read
                mark = measure.signs(tally)
                is_lower_bound = "≥" in mark and pd.notna(value)
                rows.append((position, month, name, value, mark, is_lower_bound, tally.known_pct, len(areas)))
    return pd.DataFrame(rows, columns=_COLUMNS)


def _figure(rows: pd.DataFrame, view: View) -> go.Figure:
    names = list(rows["measure"].unique())
    axis = month_axis(rows["month"], most_ticks=12 if len(names) == 1 else 4)
    figure, panels = charts.panels([MEASURES[name].label for name in names], x="", y="", columns=2, xaxis=axis)
    for panel, name in zip(panels, names, strict=True):
        measure, own = MEASURES[name], rows[rows["measure"] == name].set_index("month")
        own = own.reindex(month_range(own.index[0], own.index[-1])).fillna({"mark": ""})
        values, hover = own["value"].rename(month_label), "%{x}: %{hovertext}<extra></extra>"
        marker = {"size": 7, "symbol": ["circle-open" if mark else "circle" for mark in own["mark"]]}
        text = [measure.text(row.value, row.mark) for row in own.itertuples()]
        panel.add(forms.marked_line(values, None, charts.BLUE, hover, hovertext=text).update(marker=marker))
        unit = {"tickprefix": "$"} if measure.is_sum else {"ticksuffix": "%"}
        figure.layout[f"yaxis{panel.suffix}"].update(unit, rangemode="normal" if measure.has_target else "tozero")
    if (rows["mark"] != "").any():
        charts.remark(figure, "An open marker rests on incomplete data.")
    if (rows.groupby("measure")["areas"].nunique() > 1).any():
        charts.remark(figure, "The areas with data differ from month to month.")
    return figure


TREND = Exhibit(
    name="overview-trend",
    title="Headline figures by month",
    method=f"Each point is the headline figure of that month alone. {MARKS}",
    key=("position", "month"),
    values=tuple(_COLUMNS[2:]),
    needs=(measures.TABLES,),
    query=_query,
    figure=_figure,
    settings=measures.SETTINGS,
    keep=True,
)
