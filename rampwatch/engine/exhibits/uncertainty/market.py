"""The market's own uncertainty requirement beside ours."""

import pandas as pd

from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.exhibits.core.tables import table_figure
from rampwatch.engine.exhibits.uncertainty import interval_rows
from rampwatch.engine.results.sufficiency.footprint import supplying_areas
from rampwatch.engine.results.view import View
from rampwatch.engine.store.tables.net_load import FORECASTS
from rampwatch.engine.store.tables.sufficiency import RSE_INPUTS

_COLUMNS = {
    "area": ("Balancing area", "{}"),
    "direction": ("Direction", "{}ward"),
    "intervals": ("Intervals", "{:,}"),
    "market_mw": ("Market's mean (MW)", "{:,.1f}"),
    "computed_mw": ("Our mean (MW)", "{:,.1f}"),
    "mean_difference_mw": ("Market less ours (MW)", "{:z,.1f}"),
    "mean_absolute_difference_mw": ("Mean absolute difference (MW)", "{:,.1f}"),
    "max_absolute_difference_mw": ("Largest difference (MW)", "{:,.1f}"),
}


def _query(view: View) -> pd.DataFrame:
    if not (areas := supplying_areas(view)):
        view.note("The test inputs of these areas and months do not supply the market's own uncertainty requirement.")
        return pd.DataFrame(columns=list(_COLUMNS))
    return interval_rows.query(
        view.narrow(areas),
        """
        SELECT area, direction, count(*) AS intervals, avg(market) AS market_mw, avg(ours) AS computed_mw,
            avg(market - ours) AS mean_difference_mw, avg(abs(market - ours)) AS mean_absolute_difference_mw,
            max(abs(market - ours)) AS max_absolute_difference_mw
        FROM (SELECT area, unnest(['up', 'down']) AS direction, unnest([market_up_mw, market_down_mw]) AS market,
                unnest([applied_up_mw, applied_down_mw]) AS ours FROM intervals)
        WHERE market - ours IS NOT NULL GROUP BY ALL
        """,
    )


DIFFERENCE = Exhibit(
    name="uncertainty-market-difference",
    title="The market's uncertainty requirement against ours",
    method="The requirement that the test inputs give for the final (T-40) run, against the one that we compute under "
    "the same day's rules, over the intervals that have both.",
    key=("area", "direction"),
    values=tuple(_COLUMNS)[2:],
    needs=(FORECASTS, RSE_INPUTS),
    query=_query,
    figure=lambda rows, view: table_figure(rows.sort_values("direction", ascending=False), _COLUMNS),
    settings=interval_rows.SETTINGS,
)
