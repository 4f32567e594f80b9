"""Hourly forecasts by zone, for uncertainty reserves."""

from rampwatch.engine.store.schema import AREA, INTERVAL_START, Column, Table, mw, on_grid, one_of

ZONE_FORECASTS = Table(
    "zone_forecasts",
    "Hourly forecasts and actuals by zone",
    key=(
        AREA,
        INTERVAL_START,
        Column("zone", "text", "Load zone"),
        one_of("horizon", "How far ahead the forecast was made", "day_ahead", "60min", "30min"),
        one_of("component", "What was forecast", "net_load", "land_wind", "offshore_wind", "solar"),
    ),
    values=(mw("forecast", "Forecast", optional=True), mw("actual", "Actual", optional=True)),
    how_to_get="Import NYISO's isolf and palIntegrated files, or your own forecasts.",
    checks=(on_grid("60", "hourly"),),
)
