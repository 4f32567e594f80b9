"""Tables of CAISO's 2023 assessment in the layout that it printed.

Tables 2, 6, 7 and 8 have the layout of our own exhibits, which show them.
"""

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import Exhibit, Printed
from rampwatch.engine.exhibits.core.tables import table_by_area
from rampwatch.engine.exhibits.flex import drawing
from rampwatch.engine.results.view import View

Columns = dict[str, tuple[str, str]]

_MONTH: Columns = {"month": ("Month", "{}")}


def _mw(**headings: str) -> Columns:
    return {f"{name}_mw": (f"{heading} (MW)", "{:,.0f}") for name, heading in headings.items()}


def _pct(digits: int, **headings: str) -> Columns:
    return {f"{name}_pct": (f"{heading} (%)", f"{{:.{digits}f}}") for name, heading in headings.items()}


def _as_printed(
    name: str, title: str, columns: Columns, remark: str, key: tuple[str, ...] = ("month",), years: str = ""
) -> Exhibit:
    """`years` names the period of a table whose columns are different years. Its months then carry none."""

    def figure(rows: pd.DataFrame, view: View) -> go.Figure:
        if years:
            return charts.remark(table_by_area(rows.assign(month=drawing.short_labels(rows["month"])), columns), remark)
        return charts.remark(drawing.table(rows, columns), remark)

    return Exhibit(
        name=f"flex-2023-{name}",
        title=title,
        method=f"CAISO's own figures, with its rounding; nothing here is computed. {remark}",
        key=("area", *key),
        values=tuple(column for column in columns if column not in key),
        published=Printed((f"flex-2023-{name}.csv",)),
        figure=figure,
        period=(lambda rows: years) if years else None,
    )


TABLE_1 = _as_printed(
    "table-1",
    "Wind and solar capacity at year end, from the entities' survey",
    {"resource": ("Resource", "{}")}
    | _mw(capacity_2021="Existing 2021", capacity_2022="Expected 2022", capacity_2023="Expected 2023"),
    "Behind-the-meter solar is part of the load forecast, not of the totals.",
    key=("line",),
)
TABLE_3 = _as_printed(
    "table-3",
    "Seasonal share of the peak category in three assessments",
    _MONTH | _pct(2, peak_2021="For 2021", peak_2022="For 2022", peak_2023="For 2023"),
    "Each column holds the same calendar month of its own year.",
    years="2021 to 2023",
)
TABLE_4 = _as_printed(
    "table-4",
    "Contributions to each month's largest ramp",
    _MONTH | _pct(2, load="Load", wind="Wind", solar="Solar"),
    "Load minus wind minus solar is 100%.",
)
TABLE_5 = _as_printed(
    "table-5",
    "Contribution of the entities under the CPUC",
    _MONTH | _mw(load="Load", wind="Wind", solar="Solar", reserve="Reserve", allocation="Allocation"),
    "The allocation is load minus wind minus solar plus reserve.",
)
TABLE_9 = _as_printed(
    "table-9",
    "Availability assessment hours by season, 2022 to 2025",
    {
        "year": ("Year", "{}"),
        "season": ("Season", "{}"),
        "status": ("Status", "{}"),
        "first_hour_ending": ("First hour ending", "{}"),
        "last_hour_ending": ("Last hour ending", "{}"),
    },
    "CAISO says that May might join the spring season in 2024 or 2025.",
    key=("year", "season"),
)
TABLE_10 = _as_printed(
    "table-10",
    "Seasons of the availability assessment hours",
    _MONTH | {"season": ("From 2023", "{}"), "previous_season": ("Before 2023", "{}")},
    "The earlier seasons are from the slides filed with the report.",
    years="Before and from 2023",
)
ATTACHMENT_B_NEED = _as_printed(
    "attachment-b-need",
    "System ramp, reserve and flexible capacity need",
    _MONTH
    | _mw(ramp="Three-hour ramp", reserve="Reserve", need="Need")
    | _pct(0, load="Load", solar="Solar", wind="Wind"),
    "The percentages are shares of the ramp: load minus solar minus wind is 100%.",
)
ATTACHMENT_B_ALLOCATION = _as_printed(
    "attachment-b-allocation",
    "Allocation to the entities under the CPUC",
    _MONTH
    | _pct(2, solar_share="Solar share", wind_share="Wind share", peak_load_share="Peak load share")
    | _mw(load="Load", solar="Solar", wind="Wind", ramp="Ramp", reserve="Reserve", allocation="Total")
    | _mw(base="Base", peak="Peak", super_peak="Super-peak"),
    "The base share is 45.7243% from May to September and 32.2583% in other months.",
)
