"""The need's allocation to regulatory authorities and load-serving entities."""

from itertools import cycle

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.errors import NoDataError
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import Printed
from rampwatch.engine.exhibits.flex import drawing, study_rows
from rampwatch.engine.exhibits.layouts import FROM_ZERO, THOUSANDS, say_own_scales, titles_by_area
from rampwatch.engine.exhibits.signals import told_apart
from rampwatch.engine.methods.allocation import Contributions, allocation_mw
from rampwatch.engine.results.flex import settings, study
from rampwatch.engine.results.flex.allocation import contributions
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import choice
from rampwatch.engine.store.tables.flexibility import ENTITY_SHARES
from rampwatch.engine.store.tables.net_load import ACTUALS

LEVEL = choice(
    "allocate_to",
    "Allocate to",
    {"authority": "Regulatory authorities", "entity": "Load-serving entities"},
    "An authority's contribution is the sum of its entities'.",
    selects=True,
)
_PARTS = list(Contributions._fields)
_MOST_DRAWN = 12


def _allocation(view: View) -> pd.DataFrame:
    areas = [area for area in view.areas if area in view.data.entities(ENTITY_SHARES)]
    if not areas:
        raise NoDataError(f"The table {ENTITY_SHARES.name} has no rows for these areas. {ENTITY_SHARES.how_to_get}")
    parts = [rows for found in study.chosen(view.narrow(areas)) for rows in contributions(found)]
    if not parts:
        raise NoDataError(f"The table {ENTITY_SHARES.name} has no rows for these months or earlier ones.")
    rows = pd.concat(parts, ignore_index=True)
    if view[LEVEL] == "authority":
        keys = ["area", "month", "base_month", "authority", "seasonal_base_share"]
        rows = rows.groupby(keys, dropna=False)[_PARTS].sum().reset_index().assign(entity=None)
    contribution_mw = Contributions(*(rows[name].to_numpy() for name in _PARTS)).total_mw
    if len(negative := rows[contribution_mw < 0]):
        names = ", ".join(sorted(set(negative[view[LEVEL]])))
        view.note(f"A negative contribution counts as zero ({names}), so allocations can add up to more than the need.")
    rows = rows.assign(contribution_mw=contribution_mw, allocation_mw=allocation_mw(contribution_mw))
    return study_rows.with_categories(rows, rows["allocation_mw"], rows["seasonal_base_share"])


def _named(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(name=rows["entity"].where(rows["entity"].notna(), rows["authority"]))


def _largest(rows: pd.DataFrame, count: int) -> list[tuple[str, str]]:
    return list(rows.groupby(["area", "name"])["allocation_mw"].sum().nlargest(count).index)


def _figure(rows: pd.DataFrame, view: View) -> go.Figure:
    rows = _named(rows)
    figure, panels = drawing.month_panels(rows, "Allocation (MW)", barmode="stack")
    palette = cycle(charts.PALETTE[:-1])
    for panel, part in panels:
        names = [name for _, name in _largest(part, len(charts.PALETTE) - 1)]
        for name in names:
            own = part[part["name"] == name]
            trace = drawing.bars(drawing.labels(own["month"]), own["allocation_mw"], name, next(palette))
            detail = "load {0:,.0f}, wind {1:,.0f}, solar {2:,.0f}, reserve {3:,.0f}"
            text = [detail.format(*values) for values in own[_PARTS].to_numpy()]
            panel.add(trace.update(hovertext=text, hovertemplate="%{y:,.0f} MW (%{hovertext})"))
        if len(rest := part[~part["name"].isin(names)].groupby("month")["allocation_mw"].sum()):
            panel.add(drawing.bars(drawing.labels(rest.index), rest, "All others", charts.GREY))
    who = "load-serving entity" if rows["entity"].notna().any() else "regulatory authority"
    return figure.update_layout(title_text=f"Flexible capacity allocated to each {who}")


def _categories_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    rows = _named(rows)
    allocated = rows[rows["allocation_mw"] > 0]  # One that gets nothing would have an empty panel.
    drawn = _largest(allocated if len(allocated) else rows, _MOST_DRAWN)
    titles = titles_by_area(drawn)
    xaxis, yaxis = {"type": "category", "showgrid": False}, THOUSANDS | FROM_ZERO
    figure, panels = charts.panels(titles, x="", y="MW", columns=1, xaxis=xaxis, yaxis=yaxis)
    for panel, (area, name) in zip(panels, drawn, strict=True):
        own = rows[(rows["area"] == area) & (rows["name"] == name)]
        drawing.stack_categories(panel, own.assign(total_mw=own["allocation_mw"]))
    count = len(rows.groupby(["area", "name"]))
    who = titles[0] if len(drawn) == 1 else f"the {len(drawn)} largest of {count}" if count > len(drawn) else ""
    title = "Allocated flexible capacity by category" + (f": {charts.safe(who)}" if who else "")
    return say_own_scales(figure).update_layout(title_text=title, barmode="stack", hovermode="x unified")


ALLOCATION = study_rows.study_exhibit(
    name="flex-allocation",
    title="Allocation of the flexible capacity need",
    method="""Contribution = Δ load − Δ wind − Δ solar + reserve, over the month's largest ramp.

- **Load.** An entity keeps its mean metered change over the five largest actual ramps of the base month. What the
  ramp's load change adds to the sum of those is shared by mean load at the two ends of the five.
- **Wind and solar** are its capacity shares of the system's changes.
- **Reserve** is its peak load share of the system's reserve and ε.

The allocation is the contribution, or zero if that is negative. An authority's entities are summed first.""",
    key=("area", "month", "authority", "entity"),
    values=(*_PARTS, "contribution_mw", "allocation_mw", "base_month"),
    needs=(ACTUALS, ENTITY_SHARES),
    query=_allocation,
    figure=told_apart(_figure),
    published=Printed(("flex-2023-table-5.csv",)),
    settings=(*settings.ONE_YEAR, LEVEL),
    reproduces=("flex-2023: Table 5", "flex-2023: Attachment B"),
)

CATEGORIES = study_rows.study_exhibit(
    name="flex-allocation-categories",
    title="Allocated flexible capacity by category",
    method="Each authority's or entity's allocation of the need, split by the system's seasonal shares.",
    key=("area", "month", "authority", "entity"),
    values=("allocation_mw", *drawing.CATEGORY_COLUMNS, "base_month"),
    needs=(ACTUALS, ENTITY_SHARES),
    query=_allocation,
    figure=told_apart(_categories_figure),
    published=Printed(("flex-2023-attachment-b-allocation.csv",)),
    settings=(*settings.ONE_YEAR, LEVEL),
    reproduces=("flex-2023: Figure 12", "flex-2023: Attachment B"),
)
