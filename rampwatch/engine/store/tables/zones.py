"""Hourly forecasts by zone, operator events and shortage prices, for uncertainty reserves."""

from rampwatch.engine.store.schema import AREA, INTERVAL_START, Check, Column, Table, mw, on_grid, one_of

ZONE_FORECASTS = Table(
    "zone_forecasts",
    "Hourly forecasts and actuals by zone",
    key=(
        AREA,
        INTERVAL_START,
        Column("zone", "text", "Load zone; in New York its name or letter, or NYCA for the whole area"),
        one_of("horizon", "How far ahead the forecast was made", "day_ahead", "60min", "30min"),
        one_of("component", "What was forecast", "net_load", "land_wind", "offshore_wind", "solar"),
    ),
    values=(mw("forecast", "Forecast", optional=True), mw("actual", "Actual", optional=True)),
    how_to_get="Import NYISO's isolf and palIntegrated files, or your own forecasts.",
    checks=(on_grid("60", "hourly"),),
)

OPERATOR_EVENTS = Table(
    "operator_events",
    "Operators' supplemental commitments and reserve pickups, one row each",
    key=(
        AREA,
        Column("start", "time", "When the action began"),
        one_of("action", "What the operator did", "supplemental_commitment", "reserve_pickup"),
    ),
    values=(mw("size", "Capacity committed or reserve picked up", optional=True),),
    how_to_get="Import the operator's log of supplemental commitments (SREs) and reserve pickups.",
    checks=(Check("coalesce(size_mw >= 0, true)", "size_mw is negative"),),
    is_log=True,
    is_sparse=True,
)

SHORTAGE_PRICES = Table(
    "shortage_prices",
    "Real-time reserve shortage prices; intervals without a shortage may be left out",
    key=(
        AREA,
        INTERVAL_START,
        Column("region", "text", "Reserve region, such as NYCA"),
        one_of("product", "Reserve product", "30min", "10min", "spin"),
    ),
    values=(Column("price_usd_per_mwh", "number", "Price that the region's demand curve set; 0 without a shortage"),),
    how_to_get="Import the real-time shadow prices of the reserve constraints from the operator's records.",
    checks=(Check("coalesce(price_usd_per_mwh >= 0, true)", "price_usd_per_mwh is negative"),),
    is_sparse=True,
)
