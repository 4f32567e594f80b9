"""Coverage, closeness, difference and scale by month: ours, CAISO's, and the two side by side."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import cycle

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import FIGURE, Metric, Printed
from rampwatch.engine.exhibits.core.tables import table_figure
from rampwatch.engine.exhibits.layouts import month_axis
from rampwatch.engine.exhibits.price_cap import naming, scoring, selection
from rampwatch.engine.exhibits.price_cap.scoring import METRICS
from rampwatch.engine.methods.price_cap import GAS, SOCAL_GAS, Methodology
from rampwatch.engine.months import last_day, month_label, month_range, period_label
from rampwatch.engine.results import expected
from rampwatch.engine.results.price_cap import inputs, methodologies
from rampwatch.engine.results.price_cap.caps import cap_files
from rampwatch.engine.results.price_cap.methodologies import METHOD
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import Setting
from rampwatch.engine.store.tables.prices import GAS_PRICES
from rampwatch.engine.totals import Tally

COMPARED = Setting(
    "cap_compare",
    "Methodologies to compare",
    "10,11,28,29",
    "Numbers from the report's Table 1, with commas between, or all.",
    methodologies.parse_numbers,
    selects=True,
)
_LOOK_BACK_TRIALS = range(1, 7)
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross", "star", "triangle-down")
_MOST_DESCRIBED = 8


def monthly(view: View, asked: Sequence[Methodology]) -> pd.DataFrame:
    caps = selection.caps(view, selection.usable(view, asked))
    return naming.numbered(
        view.sql(f"SELECT method, month, {scoring.SCORES} FROM {scoring.SCORED} GROUP BY ALL", caps=caps)
    )


def printed_weights(rows: pd.DataFrame) -> pd.Series:
    """The report gives no interval counts, so its months count by their days."""
    return rows["month"].map(lambda month: last_day(month).day)


def _printed(rows: pd.DataFrame, view: View, numbers: Sequence[int]) -> pd.DataFrame:
    rows = rows[rows["method"].isin(numbers)]
    if absent := set(numbers) - set(rows["method"]):
        view.note(f"{naming.named(map(str, absent))}: the report has results for January to June 2022 only.")
    if 30 in numbers:
        view.note("Table 1 gives methodology 30 the 97.5th quantile; the heading of its Table 36 says 90.")
    return rows


def _line(rows: pd.DataFrame, column: str, name: str, colour: str, symbol: str, dash: str = "solid") -> go.Scatter:
    values = rows.set_index("month")[column].reindex(month_range(rows["month"].min(), rows["month"].max()))
    style = {"width": 1.6, "dash": dash, "marker_symbol": symbol, "marker_size": 7}
    return forms.marked_line(values.rename(month_label), name, colour, "%{x}: %{y:,.2f}", **style)


def _lines(rows: pd.DataFrame, column: str, view: View) -> list[go.Scatter]:
    parts = rows.groupby("method", observed=True)
    return [
        _line(part, column, naming.label(method, view) if len(parts) <= _MOST_DESCRIBED else str(method), *style)
        for (method, part), *style in zip(parts, cycle(charts.PALETTE), cycle(_SYMBOLS))
    ]


def _metric_panels(rows: pd.DataFrame) -> tuple[go.Figure, dict[str, charts.Panel]]:
    figure, panels = charts.panels(
        list(METRICS.values()), x="", y="", columns=2, xaxis=month_axis(rows["month"], 6) | {"showgrid": False}
    )
    return figure, dict(zip(METRICS, panels, strict=True))


def _figure(rows: pd.DataFrame, view: View) -> go.Figure:
    figure, panels = _metric_panels(rows)
    for column, panel in panels.items():
        panel.add(*_lines(rows, column, view))
    return figure.update_layout(showlegend=True)


def _look_back_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    figure = charts.new(
        y=METRICS["coverage_pct"], xaxis=month_axis(rows["month"], 12) | {"showgrid": False}, showlegend=True
    )
    charts.remark(figure, "30/30 is the 30 days before the trade day, and the 30 from its date a year earlier.")
    return figure.add_traces(_lines(rows, "coverage_pct", view))


def _table_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    shown = rows.assign(
        method=[naming.label(method, view) for method in rows["method"]], month=rows["month"].map(month_label)
    )
    columns = {"method": ("Methodology", "{}"), "month": ("Month", "{}")}
    columns |= {column: (heading, "{:,.2f}") for column, heading in METRICS.items()}
    return table_figure(shown, columns | ({} if "item" in rows else {"intervals": ("Intervals", "{:,}")}))


def _leading(rows: pd.DataFrame, view: View) -> tuple[str, pd.DataFrame]:
    """The methodology that the headline speaks of, and its rows."""
    names = rows["method"].astype(str)
    name = selection.one(view).name if selection.one(view).name in set(names) else names.iloc[0]
    return name, rows[names == name]


def _tally(rows: pd.DataFrame, view: View) -> Tally:
    name, rows = _leading(rows, view)
    leading = [m for m in selection.with_own(view, methodologies.published()) if m.name == name]
    hubs = sorted(
        {hub for m in leading for each in {GAS, SOCAL_GAS} & set(m.features) for hub in inputs.hubs(view, each)}
    )
    # An earlier day's gas price stands in for a missing one. Each of the look-back's two windows can hold the spring
    # day, which has no third hour.
    short = view.sql(
        f"""
        SELECT count(*) AS n FROM {scoring.SCORED}
        LEFT JOIN (SELECT day AS trade_day, count(price_usd_per_mmbtu) AS hubs FROM gas GROUP BY day) USING (trade_day)
        WHERE coalesce(hubs, 0) < $hubs OR sample_days < look_back_days - if(hour_ending = 3, 2, 0)
        """,
        caps=cap_files(view, leading),
        gas=view.data.files(GAS_PRICES, hubs, view.months),
        hubs=len(hubs),
    )
    tally = Tally.out_of(expected.intervals(view, 15, [inputs.AREA]), rows["intervals"].sum(), unit="price")
    return replace(tally, assumed=int(short["n"].iloc[0]))


def _headline(rows: pd.DataFrame, view: View) -> list[Metric]:
    name, rows = _leading(rows, view)
    weights = printed_weights(rows) if "item" in rows else rows["intervals"]
    mean = rows[list(METRICS)].mul(weights, axis=0).sum() / weights.sum()
    worst = rows.loc[rows["coverage_pct"].idxmin()]
    basis = "months weighted by days" if "item" in rows else f"of {weights.sum():,} prices"
    covered, month = f"the cap of methodology {name} covered {FIGURE} of real-time prices", month_label(worst["month"])
    at_worst = f"in its worst month, {month}, it covered {FIGURE}" if rows["month"].nunique() > 1 else ""
    return [
        Metric(f"Coverage, methodology {name}", f"{mean['coverage_pct']:.1f}%", basis, says=covered),
        Metric("Lowest monthly coverage", f"{worst['coverage_pct']:.1f}%", month, says=at_worst),
        Metric("Closeness", f"{mean['closeness']:,.2f} $/MWh", "mean distance from the price"),
        Metric("Difference", f"{mean['difference']:,.2f} $/MWh", "mean of cap less price"),
    ]


def _beside_query(view: View) -> pd.DataFrame:
    ours = monthly(view, methodologies.chosen(view))
    theirs = Printed((scoring.RESULTS_FILE,)).rows().add_prefix("published_")
    rows = ours.merge(
        theirs,
        how="left",
        left_on=[ours["method"].astype(str), ours["month"].str[5:]],
        right_on=[theirs["published_method"].astype(str), theirs["published_month"].str[5:]],
    )
    view.note("CAISO's figures rest on its four load aggregation points and on Citygate gas prices.")
    matched = rows.dropna(subset="published_month")
    if (matched["month"] != matched["published_month"]).any():
        view.note("CAISO's figures are for the same calendar month of 2022, not for the year shown.")
    if len(matched) < len(rows):
        view.note("The report covers January to June, July to September too for 10, 11, 28 and 29, and no custom one.")
    return rows


def _beside_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    figure, panels = _metric_panels(rows)
    parts = rows.groupby("method", observed=True)
    for (method, part), colour in zip(parts, cycle(charts.PALETTE)):
        item = part["published_item"].dropna()
        for column, panel in panels.items():
            panel.add(_line(part, column, f"Methodology {method}, computed here", colour, "circle"))
            if len(item):
                name = f"Methodology {method}, published for 2022 (CAISO price cap study, {item.iloc[0]})"
                theirs = colour if len(parts) > 1 else charts.ORANGE
                panel.add(_line(part, f"published_{column}", name, theirs, "diamond-open", "dash"))
    return figure.update_layout(showlegend=True)


PERFORMANCE = selection.cap_exhibit(
    name="price-cap-performance",
    title="Price cap performance by month",
    method=f"{selection.CAP_NOTE} {scoring.METRICS_NOTE}",
    key=("method", "month"),
    values=(*METRICS, "intervals"),
    query=lambda view: monthly(view, methodologies.chosen(view)),
    published=Printed((scoring.RESULTS_FILE,), lambda rows, view: _printed(rows, view, view[METHOD])),
    figure=_figure,
    reproduces=("price-cap-2022: Tables 3 to 36",),
    headline=_headline,
    basis=_tally,
    period=lambda rows: period_label(list(rows["month"])),
)

TABLE = replace(
    PERFORMANCE, name="price-cap-monthly-table", title="Price cap results by month", figure=_table_figure, headline=None
)

COMPARISON = replace(
    PERFORMANCE,
    name="price-cap-comparison",
    title="Price cap methodologies side by side",
    query=lambda view: monthly(view, selection.with_own(view, view[COMPARED])),
    published=Printed((scoring.RESULTS_FILE,), lambda rows, view: _printed(rows, view, view[COMPARED])),
    settings=(COMPARED, *selection.SETTINGS),
    reproduces=("price-cap-2022: Figure 15",),
    headline=None,
)

LOOK_BACKS = replace(
    PERFORMANCE,
    name="price-cap-look-backs",
    title="Price cap coverage across look-backs",
    method=f"Methodologies 1 to 6 differ only in their look-back. {PERFORMANCE.method}",
    query=lambda view: monthly(view, [methodologies.published()[number] for number in _LOOK_BACK_TRIALS]),
    published=Printed((scoring.RESULTS_FILE,), lambda rows, view: _printed(rows, view, _LOOK_BACK_TRIALS)),
    figure=_look_back_figure,
    settings=inputs.SETTINGS,
    reproduces=("price-cap-2022: Figure 4",),
    headline=None,
    basis=lambda rows, view: _tally(rows, view.only(selection.SETTINGS)),
)

BESIDE_PUBLISHED = selection.cap_exhibit(
    name="price-cap-beside-published",
    title="Price cap performance beside CAISO's published results",
    method="Each computed month is paired with CAISO's figure for that methodology in the same calendar month of "
    f"2022. The two agree only as far as their prices do. {scoring.METRICS_NOTE}",
    key=("method", "month"),
    values=(*METRICS, *(f"published_{name}" for name in ("month", *METRICS, "report", "item"))),
    query=_beside_query,
    figure=_beside_figure,
)
