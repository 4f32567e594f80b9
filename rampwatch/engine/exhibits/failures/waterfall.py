"""Why one interval failed: from the requirement's terms to the capability, in each run."""

from datetime import UTC, datetime
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import area_name
from rampwatch.engine.clock import clock_label
from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.failures import choices, counting
from rampwatch.engine.exhibits.failures.choices import DIRECTION, TEST
from rampwatch.engine.exhibits.failures.intervals import CELL, UTC_FORMAT, in_cell
from rampwatch.engine.methods.requirement_terms import capacity_terms_mw, flexibility_terms_mw
from rampwatch.engine.methods.sufficiency import RUNS
from rampwatch.engine.programmes import INTERTIE_UNCERTAINTY_REMOVED
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import optional

_REQUIREMENT, _CAPABILITY, _GAP = "Requirement", "Capability", "Requirement less capability"
_BARS = {
    "Raises the requirement": charts.ORANGE,
    "Lowers the requirement": charts.SKY,
    "Requirement": charts.GREY,
    "Capability": charts.BLUE,
    "Short": charts.RED,
    "To spare": charts.GREEN,
}


def _parse_interval(text: str) -> datetime:
    start = datetime.fromisoformat(text)
    if not (start.tzinfo and 1970 < start.year < 2200):
        raise ValueError
    return start.astimezone(UTC)


INTERVAL = optional(
    "failure_interval",
    "Interval",
    "The start of an interval, such as 2025-04-01T07:00:00Z. Empty takes the largest failure.",
    _parse_interval,
    "the start of an interval with its zone, such as 2025-04-01T07:00:00Z",
)


def _months_of(start: datetime, view: View) -> list[str]:
    """Those of the view that hold this interval on some area's clock, so that no other is computed."""
    local = {f"{start.astimezone(ZoneInfo(view.zone(area))):%Y-%m}" for area in view.areas}
    return [month for month in view.months if month in local]


def _query(view: View) -> pd.DataFrame:
    view = in_cell(view)
    test, direction, start = view[TEST], view[DIRECTION], view[INTERVAL]
    if start:
        view = view.narrow(months=_months_of(start, view))
    runs = counting.query(
        view,
        """
        FROM outcomes SEMI JOIN (
            FROM results WHERE $start IS NULL OR interval_start = $start::TIMESTAMPTZ
            ORDER BY run, failed DESC, capability_mw IS NULL, shortfall_mw DESC, capability_mw - requirement_mw,
                area, interval_start
            LIMIT 1
        ) USING (area, interval_start)
        WHERE has_inputs
        """,
        [test],
        [direction],
        all_runs=True,
        start=start.isoformat() if start else None,
    )
    rows = [
        (run["area"], run["interval_start"], run["run"], test, direction, step, term, mw + 0.0, outcome)
        for run in runs.to_dict("records")
        for step, (term, mw) in enumerate(_steps(run, test, direction).items(), 1)
        for outcome in [_outcome(run, test, direction)]
    ]
    if not rows:
        when = f" at {start:{UTC_FORMAT}}" if start else ""
        reason = "needs the network model" if test == "feasibility" else f"has no terms in the test inputs{when}"
        view.note(f"The {choices.chosen_test(view)} {reason}, so it cannot be broken down.")
    elif absent := [run for run in RUNS if run not in set(runs["run"])]:
        view.note(f"The test inputs have no {' or '.join(absent)} run of this interval.")
    return pd.DataFrame(rows, columns=[*WATERFALL.key, *WATERFALL.values])


def _steps(run: dict[str, Any], test: str, direction: str) -> dict[str, float]:
    """Each term, signed as it enters the requirement, then the totals. NaN is unknown."""
    if test == "feasibility":
        return {}
    requirement, capability = (run[f"{test}_{direction}_{part}_mw"] for part in ("requirement", "capability"))
    if test == "capacity":
        had_interties = run["trade_day"].date() < INTERTIE_UNCERTAINTY_REMOVED
        terms = capacity_terms_mw(run, direction, intertie_uncertainty=had_interties)
    elif test == "flexibility":
        terms = flexibility_terms_mw(run, direction)
    else:
        terms = {"Mean load forecast" if direction == "up" else "Mean base supply": requirement}
    return terms | {_REQUIREMENT: requirement, _CAPABILITY: capability, _GAP: requirement - capability}


def _outcome(run: dict[str, Any], test: str, direction: str) -> str:
    name = f"{test}_{direction}"
    failed, recomputed = run[f"{name}_failed"], run[f"{name}_recomputed"]
    if pd.isna(failed):
        return "unknown"
    if run[f"{name}_invalid"]:
        return "invalid failure"
    verdict = "failed" if failed else "passed"
    if pd.isna(recomputed) or recomputed != failed:
        return f"reported as {verdict}"
    if run[f"{name}_unsized"]:
        return f"failed by at least {run[f'{name}_shortfall_mw']:,.1f} MW"
    is_short = run[f"{name}_requirement_mw"] - run[f"{name}_capability_mw"] > 1e-6
    return "passed within tolerance" if is_short and not failed else verdict


def _figure(rows: pd.DataFrame, view: View) -> go.Figure:
    runs = [_bars(rows[rows["run"] == run]) for run in RUNS if (rows["run"] == run).any()]
    ends = pd.concat([pd.Series([0.0]), *(run["base"] + run["length"] for run in runs)])
    span = max(ends.max() - ends.min(), 1.0)
    names = list(runs[0]["term"])
    titles = [f"{run['run'].iloc[0]}: {run['outcome'].iloc[0]}" for run in runs]
    reach = [ends.min() - 0.04 * span, ends.max() + 0.36 * span]
    figure, panels = forms.side_by_side(titles, names, x="MW", xaxis={"range": reach})
    figure.update_yaxes(showgrid=False)
    for panel, run in zip(panels, runs, strict=True):
        _draw(panel, run)
    area, start = rows["area"].iloc[0], rows["interval_start"].iloc[0]
    title = f"{choices.chosen_test(view).capitalize()}: {area_name(area)}, {clock_label(start, view.zone(area))}"
    title += f" ({titles[0]})" if len(runs) == 1 else ""
    return figure.update_layout(title_text=title, barmode="overlay", height=130 + 32 * len(names))


def _bars(run: pd.DataFrame) -> pd.DataFrame:
    """Where each bar starts, its length and its kind. The last one spans from capability to requirement."""
    length, term = run["mw"].fillna(0), run["term"]
    is_total, is_gap = term.isin([_REQUIREMENT, _CAPABILITY]), term == _GAP
    base = np.select([is_total, is_gap], [0.0, length[term == _CAPABILITY].iloc[0]], length.cumsum() - length)
    kind = np.select(
        [is_total, is_gap & (length > 0), is_gap, length >= 0],
        [term, "Short", "To spare", "Raises the requirement"],
        "Lowers the requirement",
    )
    label = ["unknown" if pd.isna(mw) else f"{mw:,.1f}" for mw in run["mw"]]
    return run.assign(base=base, length=length, kind=kind, label=label)


def _draw(panel: charts.Panel, run: pd.DataFrame) -> None:
    for kind, colour in _BARS.items():
        if len(part := run[(run["kind"] == kind) & (run["length"] != 0)]):
            bars = forms.bars(part["length"], part["term"], kind, colour, "%{y}: %{hovertext} MW<extra></extra>")
            panel.add(
                bars.update(base=part["base"], marker_line={"color": colour, "width": 1}, hovertext=part["label"])
            )
    ends = np.maximum(run["base"], run["base"] + run["length"])
    panel.add(forms.labels(ends, run["term"], " " + run["label"], cliponaxis=False))


WATERFALL = counting.results_exhibit(
    name="failure-waterfall",
    title="Why an interval failed",
    method=(
        "The terms of one interval's requirement, signed as they enter it, then the capability that had to meet it, "
        "in each run. The diversity benefit and credit count only up to net import capability (downward: export "
        "capability), so any excess is added back. The flexibility test allows a gap of 1 MW or 1% of uncertainty, "
        "and the balancing test 1% of load. Unless an interval is chosen, this is the largest failure, or without "
        "one the closest pass."
    ),
    key=("area", "interval_start", "run", "test", "direction", "step"),
    values=("term", "mw", "outcome"),
    query=_query,
    figure=_figure,
    period=lambda rows: clock_label(rows["interval_start"].iloc[0], rows["timezone"].iloc[0]),
    settings=(TEST, DIRECTION, CELL, INTERVAL),
)
