"""Inputs and reported results of the resource sufficiency evaluation."""

from rampwatch.engine.store.schema import AREA, INTERVAL_START, QUARTER_HOURS, Column, Table, mw, one_of

_RUN = one_of("run", "Minutes before the hour at which the evaluation ran", "T-75", "T-55", "T-40")
_IS_INVALID = Column("is_invalid", "flag", "A failure here is known to be invalid", optional=True)
_OWN_RECORDS = "No public source has it: import it from a monitor's or participant's own records."

RSE_INPUTS = Table(
    "rse_inputs",
    "Inputs of the resource sufficiency tests, by 15-minute interval and run",
    key=(AREA, INTERVAL_START, _RUN),
    values=(
        mw("load", "Load forecast"),
        mw("generation_base", "Generation base schedules"),
        mw("import_base", "Import base schedules"),
        mw("export_base", "Export base schedules"),
        mw("bid_range_up", "Incremental bid range"),
        mw("bid_range_down", "Decremental bid range, as a magnitude"),
        mw("load_change", "Forecast change in load since the start of the hour"),
        mw("ramp_up", "Upward ramping capability since the start of the hour"),
        mw("ramp_down", "Downward ramping capability, as a magnitude"),
        mw("import_capability", "Net import capability"),
        mw("export_capability", "Net export capability"),
        mw("credit_up", "Upward flexible ramping credit", optional=True),
        mw("credit_down", "Downward flexible ramping credit", optional=True),
        mw("undersupply", "Undersupply infeasibility in the last interval before the hour", optional=True),
        mw("uncertainty_up", "The market's upward uncertainty requirement", optional=True),
        mw("uncertainty_down", "The market's downward uncertainty requirement", optional=True),
        mw("diversity_up", "Upward diversity benefit", optional=True),
        mw("diversity_down", "Downward diversity benefit", optional=True),
        _IS_INVALID,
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
