"""Uncertainty requirements in the actual case and in the scenario."""

import pandas as pd

from rampwatch.engine.methods.net_load import DIRECTIONS
from rampwatch.engine.methods.sufficiency import FINAL_RUN
from rampwatch.engine.methods.what_if import shifted_uncertainty_mw
from rampwatch.engine.results.challenger import CHALLENGER
from rampwatch.engine.results.sufficiency.footprint import supplying_areas
from rampwatch.engine.results.uncertainty import REQUIREMENTS
from rampwatch.engine.results.view import View
from rampwatch.engine.results.what_if import scenario
from rampwatch.engine.store import duck
from rampwatch.engine.store.tables.sufficiency import RSE_INPUTS

PREFIXES = {scenario.AS_IT_WAS: "applied_", "histogram": "histogram_", "mosaic": "mosaic_", "challenger": ""}


def requirements(view: View, *, as_supplied: bool = True) -> pd.DataFrame:
    """A row per interval with a forecast: the three errors, and CASE_DIRECTION_mw for actual and scenario.

    The actual requirement is the one that the final run used: the market's where supplied, and otherwise ours.
    Without `as_supplied` it is ours throughout. Only the view's areas are computed.
    """
    method = view[scenario.METHOD]
    changed = scenario.as_scenario(view).files(CHALLENGER if method == "challenger" else REQUIREMENTS)
    columns = ", ".join(
        f"engine.applied_{way}_mw AS before_{way}_mw, changed.{PREFIXES[method]}{way}_mw AS after_{way}_mw, "
        f"coalesce(supplied.uncertainty_{way}_mw, engine.applied_{way}_mw) AS actual_{way}_mw"
        for way in DIRECTIONS
    )
    rows = duck.query_arrow(
        f"""
        SELECT area, interval_start, engine.month, engine.error_1_mw, engine.error_2_mw, engine.error_3_mw, {columns},
            engine.assumed
        FROM engine
        LEFT JOIN changed USING (area, interval_start)
        LEFT JOIN (FROM inputs WHERE run = $run) supplied USING (area, interval_start)
        """,
        engine=view.files(REQUIREMENTS),
        changed=changed,
        inputs=view.narrow(supplying_areas(view) if as_supplied else []).files(RSE_INPUTS),
        run=FINAL_RUN,
    ).to_pandas()
    is_changed = scenario.changes_uncertainty(view)
    for way in DIRECTIONS:
        actual, before, after = (rows[f"{name}_{way}_mw"].to_numpy() for name in ("actual", "before", "after"))
        rows[f"scenario_{way}_mw"] = shifted_uncertainty_mw(actual, before, after) if is_changed else actual
    return rows.drop(columns=[f"{name}_{way}_mw" for name in ("before", "after") for way in DIRECTIONS])
