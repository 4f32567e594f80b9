"""Load, solar and wind, forecast and actual."""

from rampwatch.engine.store.schema import AREA, INTERVAL_START, MARKET_GRID, Check, Column, Table, mw, on_grid, one_of

_COMPONENTS = (
    mw("load", "Load", optional=True),
    mw("solar", "Solar output", optional=True),
    mw("wind", "Wind output", optional=True),
)

FORECASTS = Table(
    "forecasts",
    "Load, solar and wind forecasts of the real-time market runs",
    key=(
        AREA,
        INTERVAL_START,
        one_of("market", "The run: 15-minute, except rtd (5-minute)", "fmm_advisory", "fmm", "rse", "rtd"),
    ),
    values=_COMPONENTS,
    how_to_get="Import the market's advisory 15-minute and binding 5-minute forecasts.",
    checks=(MARKET_GRID,),
)

ACTUALS = Table(
    "actuals",
    "Actual load, solar and wind",
    key=(
        AREA,
        INTERVAL_START,
        Column("interval_minutes", "integer", "1, 5, 15 or 60; inferred when absent", optional=True),
    ),
    values=_COMPONENTS,
    how_to_get="`rampwatch sync` brings EIA's hourly data. Or import Today's Outlook, EMS files or your own readings.",
    checks=(
        Check("interval_minutes IN (1, 5, 15, 60)", "interval_minutes must be 1, 5, 15 or 60"),
        on_grid("interval_minutes", "interval_minutes"),
    ),
)
