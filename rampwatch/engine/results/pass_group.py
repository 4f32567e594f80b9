"""Where the pass-group differs between regression and forecast, and its requirement with and without that."""

import numpy as np
import pandas as pd

from rampwatch.engine.arrays import DAY, Bools, Floats, Ints
from rampwatch.engine.epoch import INTERVAL_OF_HOUR
from rampwatch.engine.methods import pass_group
from rampwatch.engine.methods.net_load import DIRECTIONS
from rampwatch.engine.methods.pass_group import FORECAST_RUNS, REGRESSION_RUNS, Pool
from rampwatch.engine.methods.samples import SEASON_DAYS, quarter_start
from rampwatch.engine.methods.uncertainty import apply_thresholds, days_read
from rampwatch.engine.results import uncertainty
from rampwatch.engine.results.sufficiency import footprint
from rampwatch.engine.results.sufficiency.outcomes import FAILURES, SETTINGS, TEST_TABLES
from rampwatch.engine.results.view import Result, View
from rampwatch.engine.settings import choice

THRESHOLDS = choice(
    "pass_group_thresholds",
    "Thresholds",
    {"group": "each group's own", "footprint": "the whole footprint's"},
    "Whose history sets the thresholds that cap the pass-group's requirement. The report does not say.",
)
SCHEDULE = pd.DataFrame(
    {"interval_of_hour": [1, 2, 3, 4], "forecast_run": FORECAST_RUNS, "regression_run": REGRESSION_RUNS}
)


def tested_members(view: View, month: str) -> list[str]:
    """The footprint's areas that have test data in `month`."""
    stored = {area for table in TEST_TABLES for area, _, _ in view.data.partitions(table, None, [month])}
    return [area for area in footprint.members(view, month) if area in stored]


def absent_members(view: View, month: str) -> set[str]:
    """The areas whose lack of tests or forecasts leaves the pass-group's requirement unknown."""
    untested = set(footprint.members(view, month)) - set(tested_members(view, month))
    return untested | set(footprint.without_forecasts(view, month))


def whole_footprint(view: View) -> View:
    return view.narrow(sorted({area for month in view.months for area in footprint.members(view, month)}))


_COMPARED = f"""
    WITH runs AS (
        SELECT area, interval_start, month, interval_of_hour, members, {{pivoted}}
        FROM outcomes JOIN tested USING (area, month)
        JOIN schedule ON interval_of_hour = {INTERVAL_OF_HOUR}
        GROUP BY area, interval_start, month, interval_of_hour, members
    )
    SELECT interval_start, month, interval_of_hour, {{compared}}
    FROM runs GROUP BY interval_start, month, interval_of_hour, members ORDER BY interval_start
"""
_PIVOTED = """
    bool_or(failed_{way}) FILTER (run = forecast_run) AS forecast_{way},
    bool_or(failed_{way}) FILTER (run = regression_run) AS regression_{way}
"""
_ONE_DIRECTION = """
    count(forecast_{way} = regression_{way}) = members AS all_known_{way},
    CASE WHEN bool_or(forecast_{way} <> regression_{way}) THEN true WHEN all_known_{way} THEN false END
        AS differs_{way},
    list_sort(list(area) FILTER (forecast_{way})) AS out_of_forecast_{way},
    list_sort(list(area) FILTER (regression_{way})) AS out_of_regression_{way}
"""


def composition(view: View) -> pd.DataFrame:
    """A row per interval, over the whole footprint whichever areas the view shows.

    For up and down: `differs_` (NULL if unknown results could hide a difference), `all_known_`, and the areas
    that failed, as `out_of_forecast_` and `out_of_regression_`.
    """
    tested = {month: tested_members(view, month) for month in view.months}
    rows = [(area, month, len(areas)) for month, areas in tested.items() for area in areas]
    pivoted, compared = (", ".join(sql.format(way=way) for way in DIRECTIONS) for sql in (_PIVOTED, _ONE_DIRECTION))
    found = view.sql(
        _COMPARED.format(pivoted=pivoted, compared=compared),
        outcomes=whole_footprint(view).files(FAILURES),
        tested=pd.DataFrame(rows, columns=["area", "month", "members"]).astype({"area": "str", "month": "str"}),
        schedule=SCHEDULE,
    )
    return found.astype({f"differs_{way}": "boolean" for way in DIRECTIONS})


def _inconsistent(view: View) -> pd.DataFrame:
    """A row for each interval and direction in which the two groups are known to differ."""
    compared = composition(view)
    parts = []
    for way in DIRECTIONS:
        names = {f"{name}_{way}": name for name in ("all_known", "out_of_forecast", "out_of_regression")}
        rows = compared.loc[compared[f"differs_{way}"].fillna(False), ["interval_start", "month", *names]]
        parts.append(rows.rename(columns=names).assign(direction=way))
    rows = pd.concat(parts, ignore_index=True)
    for name in ("out_of_forecast", "out_of_regression"):
        rows[name] = [tuple(areas) if pd.api.types.is_list_like(areas) else () for areas in rows[name]]
    return rows


def _sample_positions(view: View, pool: Pool, asked: Ints) -> Ints:
    """The history that these intervals read: their own hours' samples, and every hour of the season before."""
    days = np.unique(pool.day[asked])
    sampled = [
        days_read(days[applies], each)
        for rules, mosaic_rules, applies in uncertainty.by_rule_set(days, view[uncertainty.RULES])
        for each in {rules, mosaic_rules}
    ]
    read = np.isin(pool.hour_ending, pool.hour_ending[asked])
    read[read] = np.isin(pool.day[read], np.concatenate(sampled))
    for start in np.unique(quarter_start(days)):
        read[slice(*np.searchsorted(pool.day, [start - SEASON_DAYS * DAY, start]))] = True
    return np.flatnonzero(read)


def _regress(view: View, pool: Pool, group: Bools, asked: Ints, forecast_groups: Bools) -> pd.DataFrame:
    sample = _sample_positions(view, pool, asked)
    intervals = pool.intervals(group, sample, asked, forecast_groups)
    return uncertainty.requirements(view, intervals, np.arange(len(intervals.day)) >= len(sample))


def _requirements(view: View, pool: Pool, asked: Ints, regression_groups: Bools, forecast_groups: Bools) -> Floats:
    """[row, direction]: each distinct group is regressed once, for all the rows that take its history."""
    found = np.full((len(asked), len(DIRECTIONS)), np.nan)
    everyone = np.ones(forecast_groups.shape[1], dtype=bool)
    shared = _regress(view, pool, everyone, asked, forecast_groups) if view[THRESHOLDS] == "footprint" else None
    groups, group_of_row = np.unique(regression_groups, axis=0, return_inverse=True)
    for number, group in enumerate(groups):
        rows = np.flatnonzero((group_of_row == number) & forecast_groups.any(axis=1))
        if group.any() and len(rows):
            own = _regress(view, pool, group, asked[rows], forecast_groups[rows])
            found[rows] = _capped(own, own if shared is None else shared.iloc[rows])
    return found


def _capped(own: pd.DataFrame, thresholds: pd.DataFrame) -> Floats:
    """[row, direction]: the requirement in force, with the mosaic under these thresholds."""
    columns = []
    for way in DIRECTIONS:
        caps = [thresholds[f"{kind}_threshold_{way}_mw"].to_numpy() for kind in ("histogram", "seasonal")]
        mosaic, _ = apply_thresholds(own[f"regression_{way}_mw"].to_numpy(), *caps)
        columns.append(np.where(own["by_mosaic"], mosaic, own[f"histogram_{way}_mw"]))
    return np.column_stack(columns)


def _both_requirements(view: View, areas: tuple[str, ...], rows: pd.DataFrame) -> Floats:
    """[row, market or consistent]. The consistent one takes its history from the forecast's group."""
    months = uncertainty.months_read(view)
    forecasts = [uncertainty.read_forecasts(view.narrow([area]), months) for area in areas]
    asked, pool = forecasts[0].starts.get_indexer(rows["interval_start"]), Pool([each.intervals for each in forecasts])
    del forecasts
    regression, forecast = (
        np.array([[area not in failed for area in areas] for failed in rows[column]])
        for column in ("out_of_regression", "out_of_forecast")
    )
    found = _requirements(view, pool, np.tile(asked, 2), np.vstack([regression, forecast]), np.tile(forecast, (2, 1)))
    upward = np.tile(rows["direction"] == "up", 2)
    return np.where(upward, found[:, 0], found[:, 1]).reshape(2, -1).T


def _compute(view: View) -> pd.DataFrame:
    rows = _inconsistent(view)
    requirements = np.full((len(rows), 2), np.nan)
    whole = [month for month in view.months if not absent_members(view, month)]
    for areas in sorted({footprint.members(view, month) for month in whole}):
        months = [month for month in whole if footprint.members(view, month) == areas]
        if (known := (rows["month"].isin(months) & rows["all_known"]).to_numpy(dtype=bool)).any():
            requirements[known] = _both_requirements(view.narrow(months=months), areas, rows[known])
    listed = {
        name: pd.array([" ".join(areas) for areas in rows[name]], dtype="str")
        for name in ("out_of_regression", "out_of_forecast")
    }
    return (
        rows[["interval_start", "month", "direction"]]
        .assign(**listed, market_mw=requirements[:, 0], consistent_mw=requirements[:, 1])
        .assign(impact=pass_group.impact(*requirements.T))
        .astype(dict.fromkeys(["month", "direction", "impact"], "str"))
    )


def _inputs(view: View) -> object:
    tests = whole_footprint(view).fingerprint(FAILURES)
    return tests, footprint.forecasts_fingerprint(view, view.month), sorted(absent_members(view, view.month))


IMPACT = Result(
    "pass-group",
    "Regressing each pass-group's summed forecasts",
    _inputs,
    _compute,
    (*SETTINGS, THRESHOLDS),
    covers=TEST_TABLES,
    by_area=False,
    prepare=lambda view: whole_footprint(view).files(FAILURES),
)
"""A row for each interval and direction in which the pass-group is inconsistent.

Columns: interval_start, month, direction, out_of_regression, out_of_forecast, market_mw, consistent_mw, impact.
"""
