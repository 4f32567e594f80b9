"""The monthly flexible capacity need and its categories."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import area_name
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import FIGURE, Metric, Printed
from rampwatch.engine.exhibits.flex import drawing, study_rows
from rampwatch.engine.exhibits.signals import told_apart
from rampwatch.engine.months import month_label
from rampwatch.engine.notes import Kind
from rampwatch.engine.results import expected
from rampwatch.engine.results.flex import settings, study
from rampwatch.engine.results.flex.plan import COMPLETE_PCT
from rampwatch.engine.results.series import as_times
from rampwatch.engine.results.view import View
from rampwatch.engine.seasons import CATEGORY_SEASONS, in_words
from rampwatch.engine.totals import Tally

PERCENTAGES = tuple(f"{name}_pct" for name in drawing.CATEGORIES)
_MONTHLY = tuple(f"monthly_{name}" for name in PERCENTAGES)
_SEASON_MONTHS = {season: len(months) for season, months in CATEGORY_SEASONS.items()}
_MONTHS_NOTE = "With a projection, the month filter picks the actual months that are projected."


def _note_short_seasons(months: pd.DataFrame, view: View) -> None:
    short = months[months["season_months"] < months["season"].map(_SEASON_MONTHS)]
    for area, part in short.groupby("area"):
        seasons = dict.fromkeys(
            f"{row.season} {row.month[:4]} ({row.season_months} of {_SEASON_MONTHS[row.season]})"
            for row in part.itertuples()
        )
        view.note(
            f"{area_name(area)}: too few complete months for a full seasonal share in {', '.join(seasons)}.", Kind.GAP
        )


def _need(view: View) -> pd.DataFrame:
    months = study_rows.monthly(study.chosen(view))
    _note_short_seasons(months, view)
    months = months.assign(ramp_start=as_times(months["start"]))
    return study_rows.with_categories(months, months["need_mw"], months["seasonal_base_share"])


def _printed_need(rows: pd.DataFrame, view: View) -> pd.DataFrame:
    need, allocated = rows.dropna(subset="need_mw"), rows.dropna(subset="base_pct")
    share = need["month"].map(allocated.set_index("month")["base_pct"]) / 100
    view.note("The categories are Attachment B's needs times its seasonal shares; the report draws them in Figure 10.")
    return study_rows.with_categories(need, need["need_mw"], share)


def _stacked(rows: pd.DataFrame, view: View) -> go.Figure:
    figure, panels = drawing.month_panels(rows, "MW", barmode="stack")
    for panel, part in panels:
        drawing.stack_categories(panel, part.assign(total_mw=part["need_mw"]))
    return (
        charts.remark(figure, "The categories are the printed needs times the printed shares.")
        if "item" in rows
        else figure
    )


def _basis(rows: pd.DataFrame, view: View) -> Tally:
    """The hours in which every ramp that starts is known."""
    hours = [expected.intervals(view.narrow([row.area], [row.month]), 60) for row in rows.itertuples()]
    known = np.floor(np.round(rows["coverage_pct"] / 100 * hours, 6)).sum()
    is_actual = (rows["month"] == rows["base_month"]).all()
    return Tally.out_of(expected.intervals(view, 60) if is_actual else sum(hours), known, unit="hour")


def _headline(rows: pd.DataFrame, view: View) -> list[Metric]:
    highest, steepest = rows.loc[rows["need_mw"].idxmax()], rows.loc[rows["ramp_mw"].idxmax()]
    own = rows[rows["area"] == highest["area"]]
    complete = own[~own["incomplete"].eq(True)]
    lowest = rows.loc[(complete if len(complete) else own)["need_mw"].idxmin()]
    found = [
        Metric(
            "Highest need",
            f"{highest['need_mw']:,.0f} MW",
            study_rows.where(highest, rows),
            is_sum=True,
            says=f"the need of {area_name(highest['area'])} peaks at {FIGURE} ({month_label(highest['month'])})",
        ),
        Metric("Lowest need", f"{lowest['need_mw']:,.0f} MW", study_rows.where(lowest, rows)),
        Metric(
            "Largest three-hour ramp",
            f"{steepest['ramp_mw']:,.0f} MW",
            study_rows.where(steepest, rows),
            is_sum=True,
            says=f"the largest three-hour ramp is {FIGURE}",
        ),
    ]
    if view.data.source != "published":
        doubtful = rows["incomplete"] | (rows["warning"] != "")
        found.append(
            Metric(
                "Months with a data warning", f"{doubtful.sum()} of {len(rows)}", "incomplete, or a fault at a top ramp"
            )
        )
    return found


NEED = study_rows.study_exhibit(
    name="flex-need",
    title="Flexible capacity need by category, seasonally adjusted",
    method=f"""A ramp is net load (load minus solar minus wind) three hours later minus net load now, from the finest
series of actuals, with spikes and dropouts set aside.

**Need** = the month's largest ramp + the greater of the largest contingency and 3.5% of peak load + ε.

The **base** share is the month's largest secondary ramp over its largest primary ramp, averaged over the complete
months of its season in that year ({in_words(CATEGORY_SEASONS)}). **Super-peak** is 5% and **peak** is the rest.
A month with under {COMPLETE_PCT}% of its ramps known is incomplete. {_MONTHS_NOTE}""",
    key=("area", "month"),
    values=(
        *("ramp_mw", "secondary_ramp_mw", "reserve_mw", "need_mw", *drawing.CATEGORY_COLUMNS),
        *("peak_load_mw", "epsilon_mw", "ramp_start", "base_month", "interval_minutes"),
        *("coverage_pct", "incomplete", "set_aside", "warning"),
    ),
    query=_need,
    figure=told_apart(_stacked),
    published=Printed(("flex-2023-attachment-b-need.csv", "flex-2023-attachment-b-allocation.csv"), _printed_need),
    settings=settings.ONE_YEAR,
    reproduces=("flex-2023: Figure 10", "flex-2023: Attachment B"),
    headline=_headline,
    basis=_basis,
)


def _unadjusted(view: View) -> pd.DataFrame:
    months = study_rows.monthly(study.chosen(view))
    return study_rows.with_categories(months, months["need_mw"], months["base_share"])


UNADJUSTED = study_rows.study_exhibit(
    name="flex-need-unadjusted",
    title="Flexible capacity need by category, each month on its own",
    method="The month's need, split by its own base share: its largest secondary ramp over its largest "
    f"primary ramp. The reserve is spread in the same proportions. {_MONTHS_NOTE}",
    key=("area", "month"),
    values=("need_mw", *drawing.CATEGORY_COLUMNS, "base_month", "incomplete"),
    query=_unadjusted,
    figure=told_apart(_stacked),
    settings=settings.ONE_YEAR,
    reproduces=("flex-2023: Figure 7",),
)


def with_shares(months: pd.DataFrame, view: View) -> pd.DataFrame:
    _note_short_seasons(months, view)
    months = study_rows.with_categories(months, 100.0, months["base_share"], "monthly_{}_pct")
    return study_rows.with_categories(months, 100.0, months["seasonal_base_share"], "{}_pct")


def _shares_table(rows: pd.DataFrame, view: View) -> go.Figure:
    style = "{:.0f}" if view.data.source == "published" else "{:.1f}"
    columns = {
        f"{prefix}{name}_pct": (f"{label}, {kind} (%)", style)
        for prefix, kind in (("monthly_", "monthly"), ("", "seasonal"))
        for name, (label, _) in drawing.CATEGORIES.items()
    }
    return drawing.table(rows, {"month": ("Month", "{}"), **columns})


SHARES = study_rows.study_exhibit(
    name="flex-category-shares",
    title="Shares of the categories, monthly and seasonally adjusted",
    method="Base is the month's largest secondary ramp over its largest primary ramp, super-peak is 5% and peak is the "
    f"rest. A seasonal share is the simple mean over the season's complete months: {in_words(CATEGORY_SEASONS)}.",
    key=("area", "month"),
    values=(*_MONTHLY, *PERCENTAGES, "base_month"),
    query=lambda view: with_shares(study_rows.monthly(study.chosen(view)), view),
    figure=_shares_table,
    published=Printed(("flex-2023-table-2.csv",)),
    settings=settings.RAMPS_OF_ONE_YEAR,
    reproduces=("flex-2023: Table 2",),
)
