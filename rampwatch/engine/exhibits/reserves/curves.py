"""Current against proposed reserve demand curves, and the price that a shortage would set."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import area_name
from rampwatch.engine.clock import hour_label
from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import Exhibit, Printed
from rampwatch.engine.exhibits.core.tables import table_figure
from rampwatch.engine.exhibits.layouts import FROM_ZERO, THOUSANDS
from rampwatch.engine.exhibits.reserves import by_region
from rampwatch.engine.exhibits.zonal import zonal_exhibit
from rampwatch.engine.methods.demand_curves import Curve, Step, requirement_mw, shortage_price
from rampwatch.engine.notes import Kind
from rampwatch.engine.results.reserves import demand_curves
from rampwatch.engine.results.reserves.demand_curves import MARKET, PRODUCT_NAMES, STEP_MW, Product, products
from rampwatch.engine.results.reserves.zone_history import ZoneHistory
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import choice, number
from rampwatch.engine.zones import NEW_YORK

_NAMES = {f"{region}-{product}": f"{region} {PRODUCT_NAMES[product]}" for region, product in products()}
CURVE = choice("reserve_curve", "Curve", {"all": "All curves", **_NAMES}, "A region and product.", selects=True)
SHORTAGE = number(
    "reserve_shortage_mw", "Shortage (MW)", 250, "Reserves short of the requirement.", low=0, high=100_000
)

_PRICE_COLUMNS = {
    "current_requirement_mw": ("Current requirement (MW)", "{:,.0f}"),
    "uncertainty_mw": ("Uncertainty reserves (MW)", "{:,.0f}"),
    "current_usd_per_mwh": ("Current curve ($/MWh)", "{:,.0f}"),
    "proposed_usd_per_mwh": ("Proposed curve ($/MWh)", "{:,.0f}"),
    "same_supply_usd_per_mwh": ("Proposed, same supply ($/MWh)", "{:,.0f}"),
}


def _products(view: View, past: ZoneHistory) -> Iterator[tuple[Product, float, dict[str, object]]]:
    if past.area != NEW_YORK:
        view.note(f"The demand curves are New York's, and {area_name(past.area)} has none.")
        return
    start, found = demand_curves.in_hour(view, past)
    for product, uncertainty_mw in found:
        if np.isnan(uncertainty_mw):
            view.note(
                f"Where the hour has no requirement there is no proposed curve; "
                f"an uncertainty step ({STEP_MW.name}) can give one.",
                Kind.GAP,
            )
        elif uncertainty_mw > 0 and product.proposed(uncertainty_mw)[0].kind != "uncertainty":
            view.note("In NYC and LI a $40 step is dearer than the $25 contingency step, so it goes short last.")
        yield product, uncertainty_mw, {"region": product.region, "product": product.product, "interval_start": start}
    if view[MARKET] == "day_ahead" and view[STEP_MW] is None:
        view.note("The day-ahead market adds uncertainty reserves to the 30-minute product only.")


def _steps(product: Product, uncertainty_mw: float) -> pd.DataFrame:
    """Step 1 is the one that a shortage reaches first. `from_mw` and `to_mw` are reserves held."""
    curves: dict[str, Curve] = {"current": product.current}
    if np.isfinite(uncertainty_mw):
        curves["proposed"] = product.proposed(uncertainty_mw)
    parts = []
    for name, curve in curves.items():
        rows = pd.DataFrame(curve, columns=Step._fields).assign(curve=name, step=np.arange(len(curve)) + 1)
        to_mw = rows["width_mw"][::-1].cumsum()
        parts.append(rows.assign(to_mw=to_mw, from_mw=to_mw.shift(fill_value=0.0)))
    return pd.concat(parts)


def _is_chosen(view: View, product: Product) -> bool:
    return view[CURVE] in ("all", f"{product.region}-{product.product}")


def _curve_rows(view: View, past: ZoneHistory) -> Iterator[pd.DataFrame]:
    for product, uncertainty_mw, labels in _products(view, past):
        if _is_chosen(view, product):
            yield _steps(product, uncertainty_mw).assign(**labels)


def _examples(rows: pd.DataFrame, view: View) -> pd.DataFrame:
    view.note("Redrawn from NYISO's steps and its two examples: 500 MW of 30-minute and 200 MW of 10-minute reserves.")
    examples = [(products()[row["region"], row["product"]], row) for row in rows.to_dict("records")]
    parts = [_steps(p, row["uncertainty_mw"]).assign(**row) for p, row in examples if _is_chosen(view, p)]
    return pd.concat(parts) if parts else rows.iloc[:0]


def _when(rows: pd.DataFrame, view: View) -> str:
    start = rows["interval_start"].iloc[0]
    return (
        "" if pd.isna(start) else f" ({MARKET.choices[view[MARKET]].lower()}, {hour_label(start, view.zone(NEW_YORK))})"
    )


def _curve_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    rows, title = rows.assign(name=rows["region"] + "-" + rows["product"]), f"Reserve demand curves{_when(rows, view)}"
    axes = {"x": "Reserves held (MW)", "y": "Price ($/MWh)", "xaxis": THOUSANDS, "yaxis": FROM_ZERO}
    figure, panels = by_region.panels(rows, "name", title, _NAMES, height=200, **axes)
    hover = "%{x:,.0f} MW held: $%{y:,.0f}/MWh"
    for panel, part in panels:
        figure.layout[f"xaxis{panel.suffix}"].range = [0, 1.06 * part["to_mw"].max()]
        for curve, colour, dash in (("proposed", charts.ORANGE, None), ("current", charts.BLUE, "4px,5px")):
            if len(steps := part[part["curve"] == curve].sort_values("step", ascending=False)):
                x = [*steps[["from_mw", "to_mw"]].to_numpy().ravel(), steps["to_mw"].iloc[-1]]
                y = [*steps["price_usd_per_mwh"].repeat(2), 0]
                panel.add(forms.line(x, y, curve.capitalize(), colour, hover, width=2.5, dash=dash))
    return figure


def _price_rows(view: View, past: ZoneHistory) -> Iterator[pd.DataFrame]:
    shortage_mw, rows = view[SHORTAGE], []
    for product, uncertainty_mw, labels in _products(view, past):
        row = labels | {
            "shortage_mw": shortage_mw,
            "current_requirement_mw": requirement_mw(product.current),
            "uncertainty_mw": uncertainty_mw,
            "current_usd_per_mwh": shortage_price(product.current, shortage_mw),
        }
        for column, short_mw in (("proposed", shortage_mw), ("same_supply", shortage_mw + uncertainty_mw)):
            known = np.isfinite(uncertainty_mw)
            row[f"{column}_usd_per_mwh"] = (
                shortage_price(product.proposed(uncertainty_mw), short_mw) if known else np.nan
            )
        rows.append(row)
    yield pd.DataFrame(rows)


def _named(rows: pd.DataFrame) -> pd.DataFrame:
    rows = by_region.in_order(rows.assign(name=rows["region"] + "-" + rows["product"]), name=_NAMES)
    return rows.assign(name=rows["name"].map(_NAMES))


def _price_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    figure = table_figure(_named(rows), {"name": ("Region and product", "{}"), **_PRICE_COLUMNS})
    return figure.update_layout(title_text=f"Price set by a shortage of {view[SHORTAGE]:,g} MW{_when(rows, view)}")


def _printed_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    def width(step: pd.Series) -> str:
        if step["kind"] == "uncertainty":
            return "the hour's uncertainty reserves"
        return " to ".join(f"{mw:,.0f}" for mw in step[["least_width_mw", "width_mw"]].dropna())

    rows = _named(rows).assign(width=lambda named: named.apply(width, axis=1))
    rows["status"] = rows["kind"].map({"uncertainty": "Proposed", "contingency": "Current"})
    columns = {"name": ("Region and product", "{}"), "status": ("Step", "{}"), "width": ("Width (MW)", "{}")}
    return table_figure(rows, columns | {"price_usd_per_mwh": ("Price ($/MWh)", "{:,.0f}")})


CURVES = zonal_exhibit(
    name="reserve-demand-curves",
    title="Current and proposed reserve demand curves",
    method="The current steps are those that NYISO listed in November 2024. The proposed curve adds the hour's "
    "uncertainty reserve requirement as one more step, at $20/MWh, or $40/MWh for NYCA's and East's 10-minute total. "
    "Spinning reserves do not change. The SENY and LI 30-minute requirements vary by hour on a schedule that the "
    "slides omit, so they are settings.",
    key=("area", "region", "product", "curve", "step"),
    values=("kind", "width_mw", "from_mw", "to_mw", "price_usd_per_mwh", "interval_start"),
    of_area=_curve_rows,
    figure=_curve_figure,
    published=Printed(("nyiso-2024-example-curves.csv",), _examples),
    settings=(CURVE, *demand_curves.SETTINGS),
    reproduces=(
        "nyiso-2024: Example NYCA 30-min Reserve Demand Curve",
        "nyiso-2024: Example NYCA 10-min Total Reserve Demand Curve",
    ),
    period=lambda rows: "",  # The title names the hour.
)

SHORTAGE_PRICE = zonal_exhibit(
    name="reserve-shortage-price",
    title="Price set by a reserve shortage",
    method="The price of the step that holds the last MW short, on each curve alone; a location's clearing price "
    "also adds those of the wider regions and slower products. *Current* and *proposed* measure the shortage from "
    "each curve's own requirement. *Same supply* holds the reserves that are this far short of the current "
    "requirement, and so short of the proposed one by the uncertainty reserves as well.",
    key=("area", "region", "product"),
    values=("shortage_mw", *_PRICE_COLUMNS, "interval_start"),
    of_area=_price_rows,
    figure=_price_figure,
    settings=(SHORTAGE, *demand_curves.SETTINGS),
    period=CURVES.period,
)

PRINTED_STEPS = Exhibit(
    name="nyiso-2024-demand-curves",
    title="Steps of the current and proposed reserve demand curves",
    method="NYISO's own figures; nothing here is computed. SENY's dearer step is 800, 1,050 or 1,300 MW, by hour.",
    key=("area", "region", "product", "price_usd_per_mwh"),
    values=("kind", "width_mw", "least_width_mw"),
    figure=_printed_figure,
    published=Printed((demand_curves.CURVES_FILE,)),
    reproduces=("nyiso-2024: Overview of Proposed Enhancements (three tables)",),
)
