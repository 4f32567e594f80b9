"""How a scenario changes the share of uncertainty that pooling the footprint saves."""

import numpy as np
import pandas as pd

from rampwatch.engine.methods.challenger import challenger
from rampwatch.engine.methods.net_load import DIRECTIONS
from rampwatch.engine.methods.sufficiency import saved_share
from rampwatch.engine.months import in_months
from rampwatch.engine.results import challenger as challenger_results
from rampwatch.engine.results.series import month_column
from rampwatch.engine.results.sufficiency import footprint
from rampwatch.engine.results.uncertainty import TARGET, TRAINING
from rampwatch.engine.results.view import Result, View
from rampwatch.engine.results.what_if import scenario
from rampwatch.engine.results.what_if.requirements import PREFIXES, requirements

COLUMNS = [f"saved_share_change_{way}" for way in DIRECTIONS]


def share_changes(view: View) -> pd.DataFrame:
    """By area and interval, the scenario's saved share less the actual one. Only a whole footprint has rows."""
    nothing = {"area": "str", "interval_start": "datetime64[us, UTC]"} | dict.fromkeys(COLUMNS, "float")
    parts = [pd.DataFrame(columns=list(nothing)).astype(nothing)]
    whole = view.narrow(months=[month for month in view.months if not footprint.without_forecasts(view, month)])
    for group in footprint.by_membership(whole):
        shown = pd.DataFrame({"area": sorted(set(group.areas) & set(view.areas))}, dtype="str")
        if len(shown):
            parts.append(shown.merge(_changes(group), how="cross"))
    return pd.concat(parts, ignore_index=True)


def _changes(group: View) -> pd.DataFrame:
    method = group[scenario.METHOD]
    each = requirements(group).filter(regex="^(interval_start|actual_|scenario_)")
    sums = each.groupby("interval_start").sum(min_count=len(group.areas))
    before, after = (
        group.sql("FROM pooled", pooled=files).set_index("interval_start").reindex(sums.index)
        for files in (
            group.files(footprint.POOLED),
            scenario.as_scenario(group).files(POOLED_CHALLENGER if method == "challenger" else footprint.POOLED),
        )
    )
    changes = {
        column: saved_share(after[f"{PREFIXES[method]}{way}_mw"].to_numpy(), sums[f"scenario_{way}_mw"].to_numpy())
        - saved_share(before[f"applied_{way}_mw"].to_numpy(), sums[f"actual_{way}_mw"].to_numpy())
        for column, way in zip(COLUMNS, DIRECTIONS, strict=True)
    }
    return pd.DataFrame({"interval_start": sums.index, **changes})


def _inputs(view: View) -> object:
    return view.narrow(footprint.members(view, view.month)).fingerprint(challenger_results.CHALLENGER)


def _compute(view: View) -> pd.DataFrame:
    frames = []
    for group in footprint.by_membership(view.narrow(training=TRAINING.default)):
        total = footprint.summed_forecasts(group, challenger_results.months_read(group))
        band = challenger(total.intervals, total.from_rse, group.months, view[TARGET])
        rows = np.flatnonzero(in_months(total.intervals.day, group.months))
        places = {"interval_start": total.starts[rows], "month": month_column(total.intervals.day[rows])}
        frames.append(pd.DataFrame(places | {"up_mw": band.up_mw[rows], "down_mw": band.down_mw[rows]}))
    return pd.concat(frames)


POOLED_CHALLENGER = Result(
    "footprint-challenger",
    "Computing the challenger's requirement for the whole footprint",
    _inputs,
    _compute,
    (*challenger_results.SETTINGS, footprint.FOOTPRINT),
    by_area=False,
)
