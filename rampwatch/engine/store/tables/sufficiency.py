"""Inputs and reported results of the resource sufficiency evaluation."""

from rampwatch.engine.store.schema import AREA, INTERVAL_START, QUARTER_HOURS, Column, Table, magnitude, mw, one_of

_RUN = one_of("run", "Minutes before the hour at which the evaluation ran", "T-75", "T-55", "T-40")
_IS_INVALID = Column("is_invalid", "flag", "A failure here is known to be invalid", optional=True)
_OWN_RECORDS = (
    "Import it from a monitor's or participant's own records: OASIS has only the flexibility test's requirement."
)

RSE_INPUTS = Table(
    "rse_inputs",
    "Inputs of the resource sufficiency tests, by 15-minute interval and run",
    key=(AREA, INTERVAL_START, _RUN),
    values=(
        mw("load", "Load forecast"),
        mw("generation_base", "Generation base schedules"),
        mw("import_base", "Import base schedules"),
        magnitude("export_base", "Export base schedules"),
        mw("bid_range_up", "Incremental bid range"),
        magnitude("bid_range_down", "Decremental bid range"),
        mw("load_change", "Forecast change in load since the start of the hour; a fall is negative"),
        mw("ramp_up", "Upward ramping capability since the start of the hour"),
        magnitude("ramp_down", "Downward ramping capability"),
        mw("import_capability", "Net import capability"),
        magnitude("export_capability", "Net export capability"),
        mw("credit_up", "Upward flexible ramping credit; if empty, computed from transfers", optional=True),
        magnitude("credit_down", "Downward flexible ramping credit", optional=True),
        mw("undersupply", "Undersupply infeasibility in the last interval before the hour", optional=True),
        mw(
            "uncertainty_up",
            "The market's upward uncertainty requirement; if empty, computed from forecasts",
            optional=True,
        ),
        magnitude("uncertainty_down", "The market's downward uncertainty requirement", optional=True),
        mw(
            "diversity_up",
            "Upward diversity benefit; if empty, computed from the whole footprint's forecasts",
            optional=True,
        ),
        magnitude("diversity_down", "Downward diversity benefit", optional=True),
        _IS_INVALID,
        mw("intertie_uncertainty_up", "Upward intertie uncertainty, while the capacity test held it", optional=True),
        magnitude("intertie_uncertainty_down", "Downward intertie uncertainty", optional=True),
    ),
    how_to_get=_OWN_RECORDS,
    checks=(QUARTER_HOURS,),
)

RSE_RESULTS = Table(
    "rse_results",
    "Test results as the market reported them",
    key=(
        AREA,
        INTERVAL_START,
        _RUN,
        one_of("test", "The test", "capacity", "flexibility", "balancing", "feasibility"),
        one_of("direction", "The direction", "up", "down"),
    ),
    values=(
        Column("failed", "flag", "Whether the area failed"),
        mw("shortfall", "Amount by which it failed", optional=True),
        _IS_INVALID,
    ),
    how_to_get=_OWN_RECORDS,
    checks=(QUARTER_HOURS,),
)
