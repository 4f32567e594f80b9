"""The thresholds beyond which a figure needs attention."""

from rampwatch.engine.settings import number

FAILURE_PCT = number(
    "alert_failure_pct",
    "Failure rate (%)",
    1,
    "Flag a month in which more intervals failed a test.",
    low=0.001,
    high=100,
)
UNUSUAL_FACTOR = number(
    "alert_unusual_factor",
    "Unusual failures (times)",
    3,
    "Flag a failure rate this many times the area's own in both earlier periods.",
    low=1,
    high=1000,
)
UNUSUAL_INTERVALS = number(
    "alert_unusual_intervals",
    "Unusual failures (least intervals)",
    24,
    "Fewer failed intervals are never unusual.",
    low=1,
    high=1e6,
)
COVERAGE_GAP = number(
    "alert_coverage_gap_pct",
    "Coverage under target (points)",
    3,
    "Flag coverage this far under target, if that is statistically significant.",
    low=0.01,
    high=100,
)
AET_COST = number(
    "alert_aet_usd",
    "Assistance energy cost ($)",
    25000,
    "Flag an area whose surcharge in the period is higher.",
    low=1,
    high=1e12,
)
CONFORMANCE_PCT = number(
    "alert_conformance_pct",
    "Conformance of one sign (%)",
    50,
    "Flag conformance of one sign in more of a market's intervals.",
    low=1,
    high=100,
)
BIAS_PCT = number(
    "alert_bias_pct",
    "Day-ahead bias (% of load)",
    5,
    "Flag a day-ahead forecast whose mean error is a larger share of load.",
    low=0.01,
    high=1000,
)
ERROR_FACTOR = number(
    "alert_error_factor",
    "Unusual day-ahead error (times)",
    1.5,
    "Flag a mean absolute error this many times the area's own in both earlier periods.",
    low=1,
    high=1000,
)
MISS_PCT = number(
    "alert_miss_pct",
    "Day-ahead miss (% of load)",
    20,
    "Flag an hour whose error lay beyond the requirement by a larger share of mean load.",
    low=0.01,
    high=1000,
)
MISSING_PCT = number(
    "alert_missing_pct",
    "Missing data (%)",
    1,
    "Flag a table that lacks more of the period, or as many unknown test results.",
    low=0.001,
    high=100,
)
STALE_DAYS = number(
    "alert_stale_days",
    "Stale data (days)",
    2,
    "Flag a table that ends more days before the newest data of the period.",
    low=0.5,
    high=1e4,
)
THRESHOLDS = (
    FAILURE_PCT,
    UNUSUAL_FACTOR,
    UNUSUAL_INTERVALS,
    COVERAGE_GAP,
    AET_COST,
    CONFORMANCE_PCT,
    BIAS_PCT,
    ERROR_FACTOR,
    MISS_PCT,
    MISSING_PCT,
    STALE_DAYS,
)
