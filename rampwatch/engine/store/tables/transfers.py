"""Transfers, assistance energy opt-ins, load conformance and emergency alerts."""

from rampwatch.engine.store.schema import AREA, INTERVAL_START, MARKET_GRID, Check, Column, Table, magnitude, mw, one_of

TRANSFERS = Table(
    "transfers",
    "Net market transfers, imports positive",
    key=(AREA, INTERVAL_START, one_of("market", "15-minute (fmm) or 5-minute (rtd) market", "fmm", "rtd")),
    values=(
        mw("net_import", "Net import, base transfers included"),
        mw("base_import", "Base transfer", optional=True),
        mw("import_capacity", "Unconstrained total import capacity", optional=True),
        magnitude("export_capacity", "Unconstrained total export capacity", optional=True),
        mw("aet_credit", "Credit against the assistance energy surcharge", optional=True),
        Column("bid_cap_usd_per_mwh", "number", "Real-time bid cap; 1,000 when absent", optional=True),
        mw("dynamic_import", "Net import without base transfers, as OASIS publishes it", optional=True),
    ),
    how_to_get="OASIS has dynamic transfers; base transfers come from a monitor's or participant's own records.",
    checks=(MARKET_GRID,),
)

AET_OPTINS = Table(
    "aet_optins",
    "Periods opted in to assistance energy transfers",
    key=(AREA, Column("first_day", "date", "First trade day opted in")),
    values=(Column("last_day", "date", "Last trade day opted in"),),
    how_to_get="No public source has it: import the opt-in designations from your own records.",
    checks=(Check("coalesce(last_day >= first_day, false)", "last_day is empty or before first_day"),),
)

CONFORMANCE = Table(
    "conformance",
    "Operators' load conformance, with the other differences between test and market load",
    key=(AREA, INTERVAL_START, one_of("market", "Hour-ahead, 15- or 5-minute market", "hasp", "fmm", "rtd")),
    values=(
        mw("conformance", "Adjustment to the load forecast"),
        mw("load", "Load forecast before the adjustment", optional=True),
        mw("pump_load", "Non-participating pump load", optional=True),
        mw("loss_adjustment", "Losses in the market less those in the forecast", optional=True),
    ),
    how_to_get="OASIS has the hour-ahead adjustments. Import the rest from a monitor's or participant's own records.",
    checks=(MARKET_GRID,),
)

EMERGENCY_ALERTS = Table(
    "emergency_alerts",
    "Energy emergency alerts",
    key=(AREA, Column("alert_start", "time", "When the alert took effect")),
    values=(
        Column("alert_end", "time", "When it ended"),
        Column("level", "text", "Such as EEA Watch or EEA 1", optional=True),
    ),
    how_to_get="List them from the operator's or reliability coordinator's notices.",
    checks=(Check("coalesce(alert_end > alert_start, false)", "alert_end is empty or not after alert_start"),),
    is_sparse=True,
)
