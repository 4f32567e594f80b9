"""Each opted-in area's failures, added imports and cost."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import area_colour, area_name, areas_label, by_name
from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.assistance import caveats
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import FIGURE, Metric, Printed
from rampwatch.engine.exhibits.core.tables import table_figure
from rampwatch.engine.exhibits.layouts import say_left_out
from rampwatch.engine.months import first_day, last_day, period_label
from rampwatch.engine.notes import Kind
from rampwatch.engine.programmes import AET_START
from rampwatch.engine.results.assistance import opted_in_days, totals
from rampwatch.engine.results.sufficiency.outcomes import TEST_TABLES
from rampwatch.engine.results.view import View
from rampwatch.engine.store.tables.transfers import AET_OPTINS
from rampwatch.engine.totals import UNKNOWN, Tally, written

_COLUMNS = {
    "area": ("Balancing area", "{}"),
    "days_opted_in": ("Days opted in", "{:,.0f}"),
    "failed_intervals": ("Failed 15-minute intervals", "{:,.0f}"),
    "added_pct": ("With added imports (%)", "{:.0f}"),
    "mean_added_mw": ("Mean added (MW)", "{:,.0f}"),
    "max_added_mw": ("Most added (MW)", "{:,.0f}"),
    "added_mwh": ("Energy added (MWh)", "{:,.0f}"),
    "cost_usd": ("Cost ($)", "{:,.0f}"),
    "cost_usd_per_mwh": ("Cost per added MWh ($)", "{:,.0f}"),
}
_SETTLED = ("These costs are DMM's own, from settlements.",)
_TABLE_4_2, _TABLE_4_3 = "dmm-2025-table-4-2.csv", "dmm-2025-table-4-3.csv"


def totals_by(view: View, keys: list[str]) -> pd.DataFrame:
    """A row for each area, or area and month, that was opted in, whether or not it failed."""
    _note_untested_areas(view)
    _note_untested_months(view)
    if opted_in_days(view).empty:
        view.note(caveats.NO_OPT_IN)
        return pd.DataFrame(columns=[*keys, *list(_COLUMNS)[1:], *caveats.COMPLETENESS])
    return totals(view, caveats.surcharges(view), keys)


def _note_untested_areas(view: View) -> None:
    """A view of all areas would otherwise lose, without a word, one that opted in and has no tests."""
    tested = {area for table in TEST_TABLES for area in view.data.entities(table)}
    if tested <= set(view.areas):
        others = view.narrow(sorted(set(view.data.entities(AET_OPTINS)) - tested))
        if len(days := opted_in_days(others)):
            view.note(f"Opted in, but left out for lack of any test results: {areas_label(days['area'])}.", Kind.GAP)


def _note_untested_months(view: View) -> None:
    """A view ends with the test results, which may cut an opt-in period short."""
    tested = {month for table in TEST_TABLES for month in view.data.months(table, view.areas)}
    first, last = min(view.months), max(view.months)
    beyond = view.sql(
        """
        SELECT DISTINCT area FROM optins
        WHERE ($starts AND greatest(first_day, $programme) < $first AND last_day >= $programme)
            OR ($ends AND last_day > $last)
        """,
        optins=AET_OPTINS,
        programme=AET_START,
        starts=first <= min(tested, default=first),
        ends=last >= max(tested, default=last),
        first=first_day(first),
        last=last_day(last),
    )
    if len(beyond):
        view.note(
            f"{areas_label(beyond['area'])}: days opted in are counted for {period_label(view.months)} only. "
            "There are more in months without any test results."
        )


def _query(view: View) -> pd.DataFrame:
    return totals_by(view, ["area"])


def _both_tables(rows: pd.DataFrame, view: View) -> pd.DataFrame:
    return rows.groupby("area", as_index=False).first().assign(item="Tables 4.2 and 4.3")


def _headline(rows: pd.DataFrame, view: View) -> list[Metric]:
    published = view.data.source == "published"
    failed, added, cost = (rows[name].sum(min_count=1) for name in ("failed_intervals", "added_mwh", "cost_usd"))
    if published and failed == 0:
        added = cost = 0

    def most(column: str) -> str:
        has_leader = len(rows) > 1 and rows[column].sum() > 0
        return f"most: {area_name(rows['area'][rows[column].idxmax()])}" if has_leader else ""

    # The price of part of the energy, against part of the cost, would mean nothing.
    has_price = added > 0 and not rows["unknown_rtd_intervals"].sum()
    price = Metric("Cost per added MWh", f"${cost / added:,.0f}" if has_price else "n/a" if added == 0 else UNKNOWN)
    summed = ", rows summed" if published else ""
    if published and added > 0:
        # DMM prints no overall price, and its rounded energies would give a wrong one.
        prices = rows["cost_usd_per_mwh"].dropna()
        ends = " to ".join(f"${value:,.0f}" for value in sorted({prices.min(), prices.max()}))
        price = Metric(price.label, ends, most("cost_usd_per_mwh"))
    areas = f"in {(rows['failed_intervals'] > 0).sum()} of {len(rows)} areas opted in" if len(rows) > 1 else ""
    results = replace(Tally.of(rows), bounded=0)
    whose = f" for {area_name(rows['area'].iloc[0])}" if len(rows) == 1 else " (rows summed)" if published else ""
    dearest = f" ({most('cost_usd')})" if most("cost_usd") else ""
    return [
        Metric("Failed intervals while opted in", written(failed, "{:,.0f}"), areas, is_sum=True, tally=results),
        Metric(
            f"Imports added{summed}",
            written(added, "{:,.0f} MWh"),
            most("added_mwh"),
            is_sum=True,
            says=f"assistance added {FIGURE} of imports{whose}",
        ),
        Metric(
            f"Cost of the surcharge{summed}",
            written(cost, "${:,.0f}"),
            most("cost_usd"),
            is_sum=True,
            says=f"and the surcharge came to {FIGURE}{dearest}",
        ),
        price,
    ]


def _texts(rows: pd.DataFrame, column: str, style: str) -> list[str]:
    return [caveats.marked(row, column, style) for row in rows.to_dict("records")]


def _table(rows: pd.DataFrame, view: View) -> go.Figure:
    figures = {name: _texts(rows, name, style) for name, (_, style) in _COLUMNS.items() if name != "area"}
    columns = {name: (heading, "{}") for name, (heading, _) in _COLUMNS.items()}
    return _explained(table_figure(rows.assign(**figures), columns, figures), rows, view, _COLUMNS)


def _explained(figure: go.Figure, rows: pd.DataFrame, view: View, columns: Collection[str]) -> go.Figure:
    if "cost_usd" in columns and view.data.source != "published":
        charts.remark(figure, caveats.ESTIMATED)
    say_left_out(figure, rows, view, "with no opt-in")
    if rows[list(columns)].isna().any(axis=None):
        unpriced = ", or no energy added to price" if "cost_usd_per_mwh" in columns else ""
        charts.remark(figure, f"n/a: no known failure while opted in{unpriced}.")
    return figure


def _bars(rows: pd.DataFrame, view: View, styles: Mapping[str, str]) -> go.Figure:
    """A panel of bars by area for each column."""
    areas, names = charts.area_labels(by_name(rows["area"])), charts.area_labels(rows["area"])
    figure, panels = forms.side_by_side([_COLUMNS[column][0] for column in styles], areas, x="")
    for panel, (column, style) in zip(panels, styles.items(), strict=True):
        values = rows[column].astype(float).fillna(0)
        bars = forms.bars(values, names, None, list(map(area_colour, rows["area"])), "%{y}: %{text}<extra></extra>")
        panel.add(bars.update(customdata=rows[["area"]], **forms.outside(_texts(rows, column, style))))
        figure.layout[f"xaxis{panel.suffix}"].update(range=[0, 1.3 * max(values.max(), 1)], nticks=5)
    figure.update_layout(height=60 + max(26 * len(areas), 60)).update_xaxes(separatethousands=True)
    return _explained(figure, rows, view, styles)


SUMMARY = caveats.total_exhibit(
    name="aet-summary",
    title="Assistance energy transfers: failures, added imports and cost",
    method=f"{caveats.ADDED} {caveats.SURCHARGE}",
    key=("area",),
    values=(*list(_COLUMNS)[1:], *caveats.COMPLETENESS),
    query=_query,
    published=Printed((_TABLE_4_2, _TABLE_4_3), _both_tables, notes=_SETTLED),
    figure=_table,
    reproduces=("2025-Q2: Tables 4.2 and 4.3",),
    headline=_headline,
)

_ADDED = {"added_pct": "{:.0f}%", "mean_added_mw": "{:,.0f}", "max_added_mw": "{:,.0f}", "added_mwh": "{:,.0f}"}
ADDED = caveats.total_exhibit(
    name="aet-added-imports",
    title="Imports added by assistance energy transfers",
    method=caveats.ADDED,
    key=("area",),
    values=("days_opted_in", "failed_intervals", *_ADDED, *caveats.COMPLETENESS),
    query=_query,
    published=Printed((_TABLE_4_2,)),
    figure=lambda rows, view: _bars(rows, view, _ADDED),
    reproduces=("2025-Q2: Table 4.2",),
)

_COST = {"cost_usd": "${:,.0f}", "cost_usd_per_mwh": "${:,.0f}"}
COST = caveats.total_exhibit(
    name="aet-cost",
    title="Cost of assistance energy transfers",
    method=caveats.SURCHARGE,
    key=("area",),
    values=("failed_intervals", "added_mwh", *_COST, *caveats.COMPLETENESS),
    query=_query,
    published=Printed((_TABLE_4_3,), notes=_SETTLED),
    figure=lambda rows, view: _bars(rows, view, _COST),
    reproduces=("2025-Q2: Table 4.3",),
)
