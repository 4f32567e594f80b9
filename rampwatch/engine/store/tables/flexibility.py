"""What the flexible capacity study needs beyond actual load, solar and wind."""

from rampwatch.engine.store.schema import AREA, INTERVAL_START, Check, Column, Table, mw, on_grid, one_of

_MONTH_IS_VALID = Check("regexp_full_match(month, '[12][0-9]{3}-(0[1-9]|1[0-2])')", "month is not written as YYYY-MM")
_ENTITY = Column("entity", "text", "Load-serving entity")
SHARES = ("peak_load_share_pct", "solar_share_pct", "wind_share_pct")

BUILDOUT = Table(
    "buildout",
    "Installed and expected wind and solar capacity",
    key=(
        AREA,
        Column("month", "month", "First month with this capacity; it holds until a later row of its type and fuel"),
        one_of(
            "resource_type",
            "How it is connected; dynamic is outside the area and dynamically scheduled into it",
            *("standalone", "co_located", "hybrid", "dynamic"),
        ),
        one_of("fuel", "The renewable component; leave storage out", "solar", "solar_thermal", "wind"),
    ),
    values=(mw("capacity", "Total capacity in service, not the month's addition"),),
    how_to_get="Import capacity by month, from the year of the actuals to the last study year.",
    checks=(_MONTH_IS_VALID, Check("coalesce(capacity_mw >= 0, false)", "capacity_mw is empty or negative")),
)

LOAD_FORECAST = Table(
    "load_forecast",
    "Long-term hourly load forecast for the study years",
    key=(AREA, INTERVAL_START),
    values=(mw("forecast_load", "Load, net of generation behind the meter"),),
    how_to_get="Import an hourly planning forecast, such as the California Energy Commission's.",
    checks=(on_grid("60", "hourly"), Check("forecast_load_mw > 0", "forecast_load_mw is zero or negative")),
)

CURTAILMENTS = Table(
    "curtailments",
    "Wind and solar output that was curtailed, by 5-minute interval",
    key=(AREA, INTERVAL_START),
    values=(mw("curtailed", "Wind and solar together; in a month that has rows, an interval without one had none"),),
    how_to_get="Import the operator's curtailment records.",
    checks=(on_grid("5", "5-minute"), Check("coalesce(curtailed_mw >= 0, false)", "curtailed_mw is empty or negative")),
    is_sparse=True,
)

RAMP_FORECASTS = Table(
    "ramp_forecasts",
    "Monthly maximum three-hour ramps as other studies forecast them",
    key=(
        AREA,
        Column("month", "month", "The month that was forecast"),
        Column("study", "text", "The study's name, such as 2022 assessment"),
    ),
    values=(mw("forecast_ramp", "Largest three-hour net load ramp"),),
    how_to_get="Import the ramps of earlier assessments, or of an earlier run of this one.",
    checks=(_MONTH_IS_VALID, Check("coalesce(forecast_ramp_mw > 0, false)", "forecast_ramp_mw is not above zero")),
)

ENTITY_SHARES = Table(
    "entity_shares",
    "Each load-serving entity's regulatory authority and its shares of peak load, solar and wind",
    key=(
        AREA,
        Column("month", "month", "First month with these shares; a later month's rows replace them all"),
        _ENTITY,
    ),
    values=(
        Column("authority", "text", "Local regulatory authority"),
        Column("peak_load_share_pct", "number", "Share of the area's peak load; each share adds up to 100 in a month"),
        Column("solar_share_pct", "number", "Share of the area's solar capacity"),
        Column("wind_share_pct", "number", "Share of the area's wind capacity"),
    ),
    how_to_get="Import the shares from the entities' survey answers and the peak load forecast.",
    checks=(
        _MONTH_IS_VALID,
        Check("authority IS NOT NULL", "authority is empty"),
        *(Check(f"coalesce({name} BETWEEN 0 AND 100, false)", f"{name} is not from 0 to 100") for name in SHARES),
    ),
)

ENTITY_LOADS = Table(
    "entity_loads",
    "Metered load of each load-serving entity, hourly or finer",
    key=(AREA, INTERVAL_START, _ENTITY),
    values=(mw("metered_load", "Mean load in the interval"),),
    how_to_get="Import settlement meter data for the months of the actuals.",
    checks=(on_grid("1", "1-minute"),),
)
