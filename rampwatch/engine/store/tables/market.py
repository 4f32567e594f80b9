"""What the market publishes of its own requirements, limits and day-ahead results."""

from rampwatch.engine.store.schema import (
    AREA,
    INTERVAL_START,
    MARKET_GRID,
    QUARTER_HOURS,
    Column,
    Table,
    magnitude,
    mw,
    on_grid,
    one_of,
)

_DIRECTION = one_of("direction", "The direction", "up", "down")
_MARKET = one_of("market", "15-minute (fmm) or 5-minute (rtd) market", "fmm", "rtd")
_HOURS = on_grid("60", "hourly")


def _public(report: str) -> str:
    return f"OASIS publishes it: press Load real data, or run `rampwatch sync --only {report}`."


MARKET_REQUIREMENTS = Table(
    "market_requirements",
    "The flexibility test's requirement and terms as the market published them, without capability or result",
    key=(
        AREA,
        INTERVAL_START,
        one_of("run", "Minutes before the hour at which the evaluation ran", "T-75", "T-55", "T-40"),
        _DIRECTION,
    ),
    values=(
        mw("requirement", "Flexibility requirement"),
        mw("net_uncertainty", "Uncertainty after the diversity benefit", optional=True),
        mw("credit", "Flexible ramping credit", optional=True),
        mw("import_capability", "Net import capability", optional=True),
        mw("export_capability", "Net export capability", optional=True),
    ),
    how_to_get=_public("ENE_EIM_FLEX_RAMP_INPUT"),
    checks=(QUARTER_HOURS,),
)

RAMPING_PRODUCT = Table(
    "ramping_product",
    "The uncertainty for which the market bought its flexible ramping product",
    key=(AREA, INTERVAL_START, _MARKET, _DIRECTION),
    values=(mw("product_uncertainty", "The product's uncertainty"),),
    how_to_get=_public("ENE_FLEX_RAMP_REQT"),
    checks=(MARKET_GRID,),
)

TRANSFER_LIMITS = Table(
    "transfer_limits",
    "The limits on dynamic transfers that the market used",
    key=(AREA, INTERVAL_START, _MARKET),
    values=(
        mw("import_limit", "The most that could be imported", optional=True),
        magnitude("export_limit", "The most that could be exported", optional=True),
    ),
    how_to_get=_public("ENE_EIM_TRANSFER_LIMITS"),
    checks=(MARKET_GRID,),
)

LOAD_ADJUSTMENTS = Table(
    "load_adjustments",
    "Operators' hour-ahead load adjustments, with their reasons",
    key=(AREA, INTERVAL_START, Column("reason", "text", "The reason that the operator gave")),
    values=(mw("adjustment", "Adjustment to the load forecast, for 15 minutes"),),
    how_to_get=_public("HASP_LOAD_ADJUSTMENT_GRP"),
    checks=(QUARTER_HOURS,),
    is_sparse=True,
)

DAY_AHEAD_RESULTS = Table(
    "day_ahead_results",
    "Hourly results of the day-ahead market's sufficiency evaluation",
    key=(AREA, INTERVAL_START, Column("product", "text", "What was tested, under the market's own name")),
    values=(
        Column("failed", "flag", "Whether the area failed"),
        mw("requirement", "Requirement", optional=True),
        mw("supply", "Supply", optional=True),
        mw("transfer", "Transfers, with the market's own sign", optional=True),
        mw("insufficiency", "Amount by which it failed, with the market's own sign", optional=True),
    ),
    how_to_get=_public("DAM_AGG_BAA_LVL_FINAL_BIND_GRP"),
    checks=(_HOURS,),
)

IMBALANCE_RESERVES = Table(
    "imbalance_reserves",
    "The day-ahead market's hourly imbalance reserve",
    key=(AREA, INTERVAL_START, _DIRECTION),
    values=(mw("requirement", "Requirement"), mw("award", "Awarded within the area", optional=True)),
    how_to_get=_public("DAM_CAP_REQ_AWRD_GRP"),
    checks=(_HOURS,),
)
