"""Load conformance: the adjustments that operators make to the load forecast."""

from rampwatch.engine.arrays import Bools, Floats

SMALL_MW = 1.0
SMALL_LOAD_PCT = 0.1


def is_small(mean_absolute_mw: Floats, mean_absolute_load_pct: Floats) -> Bools:
    """Whether an area's mean absolute adjustment is under 1 MW or under 0.1% of load, and so left off the chart.

    With a NaN percentage, the MW alone decide.

    Source: DMM, April 2023 report, section 6, footnote 27.
    """
    return (mean_absolute_mw < SMALL_MW) | (mean_absolute_load_pct < SMALL_LOAD_PCT)
