"""One headline measure for every area, on a map of the West."""

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import area_name, areas_label
from rampwatch.engine.exhibits.assistance.caveats import ESTIMATED
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import Exhibit, Printed
from rampwatch.engine.exhibits.day_ahead import accuracy, hours
from rampwatch.engine.exhibits.overview import measures, tiles
from rampwatch.engine.exhibits.overview.headlines import MEASURES, Measure
from rampwatch.engine.months import period_label
from rampwatch.engine.notes import Kind
from rampwatch.engine.results.uncertainty import TARGET
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import choice
from rampwatch.engine.totals import COUNTS, MARKS, UNKNOWN, Tally, in_words, marked

NAMES = {
    "failed_up_pct": "Upward failures",
    "failed_down_pct": "Downward failures",
    "coverage_pct": "Coverage",
    "aet_cost_usd": "Assistance cost",
    "day_ahead_error_pct": "Day-ahead error",
    "day_ahead_coverage_pct": "Day-ahead coverage",
}
MEASURE = choice(
    "map_measure", "Colour the map by", {"first": "The first with data"} | NAMES, "The measure shown.", selects=True
)
_VALUES = ("measure", "value", "mark", "is_lower_bound", "known_pct", "unit", *COUNTS, "first_month", "last_month")
_COST, _ERROR = "aet_cost_usd", "day_ahead_error_pct"
_PRINTED = {
    "failed_up_pct": ("Upward flexibility test failures", "{:.1f}%", {"Figure 2.9": "failed_pct"}),
    "failed_down_pct": ("Downward flexibility test failures", "{:.1f}%", {"Figure 2.10": "failed_pct"}),
    "coverage_pct": ("Mosaic coverage", "{:.0f}%", {"Table 5.1": "mosaic_coverage_pct", "Table 4.2": "coverage_pct"}),
    _COST: ("Assistance energy cost", "${:,.0f}", {"Table 4.3": "cost_usd"}),
}
"""What DMM prints in a measure's place: label, rounding, and the column of each item, latest report first."""
_FILES = ("dmm-2025-failure-change.csv", "dmm-2025-table-5-1.csv", "dmm-2023-table-4-2.csv", "dmm-2025-table-4-3.csv")
# So that a quiet period does not look like a bad one, the darkest colour needs at least this much.
_LEAST_DARKEST = {"failed_up_pct": 1, "failed_down_pct": 1, _COST: 25_000}
_LEAST_DARKEST_POINTS = 5


def _asked(view: View) -> list[str]:
    return list(NAMES) if view[MEASURE] == "first" else [view[MEASURE]]


def _query(view: View) -> pd.DataFrame:
    for name in _asked(view):
        if readings := MEASURES[name].by_area(view):
            rows = pd.DataFrame(
                {"area": area, "value": value, "mark": MEASURES[name].signs(tally), "known_pct": tally.known_pct}
                | {"unit": tally.unit, **tally.as_columns()}
                for area, (value, tally) in readings.items()
            ).astype({"value": float})
            if name.startswith("failed"):
                measures.note_failures(view)
            elif name == _ERROR:
                _note_bias(view)
            is_lower_bound = rows["mark"].str.contains("≥") & rows["value"].notna()
            period = {"first_month": view.months[0], "last_month": view.months[-1]}
            return rows.assign(measure=name, is_lower_bound=is_lower_bound, **period)
    if view[MEASURE] == _COST:
        view.note("No opt-in to assistance energy is on record for these areas and months.")
    return pd.DataFrame(columns=["area", *_VALUES])


def _note_bias(view: View) -> None:
    for warning in accuracy.one_sided(view):
        view.note(warning, Kind.WARNING, biased=",".join(accuracy.one_sided_bias_mw(view).index))


def _as_printed(rows: pd.DataFrame, view: View) -> pd.DataFrame:
    rows = rows[rows["test"] != "capacity"]
    for name in _asked(view):
        for item, column in _PRINTED[name][2].items() if name in _PRINTED else ():
            if len(own := rows[rows["item"] == item]):
                # DMM leaves the cost empty for an area that opted in and never failed.
                value = own[column].mask(own["failed_intervals"] == 0, 0)
                return own.assign(measure=name, value=value, mark="", is_lower_bound=False)
    view.note("The reports print this measure by area for other months only, or not at all.")
    return rows.head(0)


def printed_measures(view: View) -> list[str]:
    """Those that the reports print for any of these areas and months."""
    assert MAP.published
    rows = MAP.published.rows()
    rows = rows[rows["area"].isin(view.areas)]
    items = set(rows["item"][(rows["first_month"] <= view.months[-1]) & (rows["last_month"] >= view.months[0])])
    return [name for name, (_, _, columns) in _PRINTED.items() if items & set(columns)]


def _measure(rows: pd.DataFrame) -> Measure:
    name = rows["measure"].iloc[0]
    if "report" in rows:
        return MEASURES[name]._replace(label=_PRINTED[name][0], level=_PRINTED[name][1])
    return MEASURES[name]


def _target(rows: pd.DataFrame, view: View) -> float:
    return 0 if not _measure(rows).has_target else 95 if "report" in rows else view[TARGET]


def _ranked(rows: pd.DataFrame, view: View) -> pd.DataFrame:
    """Worst first, with each area's figure in words and its shade."""
    measure = _measure(rows)
    worse = _target(rows, view) - rows["value"] if measure.has_target else rows["value"]
    darkest = max(worse.fillna(0).max(), _LEAST_DARKEST.get(rows["measure"].iloc[0], _LEAST_DARKEST_POINTS))
    records = rows.to_dict("records")
    return rows.assign(
        shade=worse / darkest,
        name=rows["area"].map(area_name).str.casefold(),
        text=[measure.text(row["value"], row["mark"]) for row in records],
        brief=[_brief(measure, row["value"], row["mark"]) for row in records],
        why=[Tally.of(row, row["unit"]).why if row["mark"] else "" for row in records],
    ).sort_values(["shade", "name"], ascending=[False, True])


def _brief(measure: Measure, value: float, signs: str) -> str:
    if pd.isna(value) or not measure.is_sum or value < 1000:
        return measure.text(value, signs).replace(" ", "")
    amount, unit = (value / 1e6, "M") if value >= 999_500 else (value / 1e3, "k")
    return marked(f"${amount:,.{1 if amount < 99.95 else 0}f}{unit}", signs).replace(" ", "")


def _figure(rows: pd.DataFrame, view: View) -> go.Figure:
    measure, target, name = _measure(rows), _target(rows, view), rows["measure"].iloc[0]
    is_cost = name == _COST
    others = [area for area in view.areas if area not in set(rows["area"])]
    figure = tiles.tile_map(_ranked(rows, view), others, "no opt-in" if is_cost else "no data", measure.unit, target)
    remarks = {
        f"Darker is further under the {target:g}% target; white meets it.": measure.has_target,
        "Darker is higher.": not measure.has_target,
        "0.0% is under 0.05%.": "report" in rows and measure.is_share,
        "Either the capacity or the flexibility test.": "report" not in rows and measure.is_share,
        ESTIMATED: is_cost and "report" not in rows,
        accuracy.DIFFERENT_LOADS: name == _ERROR and view.data.source == "imported",
        f"By mosaic. {hours.ASSUMED}": name == "day_ahead_coverage_pct",
        MARKS: (rows["mark"] != "").any(),
    }
    if lost := [area for area in others if area not in tiles.places() or not set(rows["area"]) & set(tiles.places())]:
        remarks[f"Not shown, with no figure: {areas_label(lost)}."] = True
    charts.remark(figure, " ".join(text for text, applies in remarks.items() if applies))
    return figure.update_layout(title_text=f"{measure.label}, by area")


def _period(rows: pd.DataFrame) -> str:
    return period_label([rows["first_month"].min(), rows["last_month"].max()])


def leader(rows: pd.DataFrame, view: View) -> str:
    """The map in a sentence."""
    measure, ranked = _measure(rows), _ranked(rows, view).dropna(subset="value")
    subject = f"{measure.label.partition(',')[0]} in {_period(rows)}"
    if ranked.empty:
        return f"{subject}: {UNKNOWN}."
    first = ranked.iloc[0]
    tied = ranked["area"][ranked["value"] == first["value"]]
    of = " of intervals" if measure.is_share else " of load" if "load" in measure.unit else ""
    figure = in_words(first["text"]) + of + (", on incomplete data" if (rows["mark"] != "").any() else "")
    if any(first["area"] in note.fields.get("biased", "").split(",") for note in view.notes):
        figure += ". Its forecast may cover a different load"
    if len(tied) == len(ranked):
        return f"{subject}: {figure}, in {areas_label(tied)}."
    return f"{subject}: {'lowest' if measure.has_target else 'highest'} in {areas_label(tied)}, at {figure}."


MAP = Exhibit(
    name="overview-map",
    title="The West, area by area",
    method="Each tile is the headline figure of that area alone. DMM prints no rate of failing "
    "either test, so its tiles are of the flexibility test, for the quarter. A tile lies near its area, and shows "
    "neither its size nor its borders. Areas outside the West have a row under the map. Outlines: Natural Earth. "
    + MARKS,
    key=("area",),
    values=_VALUES,
    needs=(measures.TABLES,),
    query=_query,
    published=Printed(_FILES, _as_printed),
    figure=_figure,
    settings=(MEASURE, *measures.SETTINGS),
    period=_period,
    keep=True,
)
