"""Times as whole numbers since 1970 UTC, for NumPy, DuckDB and Plotly's date axes.

Hours and quarter-hours are found by division, since the markets' clocks are a whole number of hours from UTC.
"""

HOUR_SECONDS = 3600
DAY_SECONDS = 24 * HOUR_SECONDS
HOUR_MS = 1000 * HOUR_SECONDS
DAY_MS = 24 * HOUR_MS
SECOND_US = 1_000_000
MINUTE_US = 60 * SECOND_US
QUARTER_HOUR_US = 15 * MINUTE_US
HOUR_US = 60 * MINUTE_US
DAY_US = 24 * HOUR_US

# SQL for a row's `interval_start`.
STARTS_HOUR = f"epoch_us(interval_start) % {HOUR_US} = 0"
HOUR_START_US = f"epoch_us(interval_start) // {HOUR_US} * {HOUR_US}"
QUARTER_HOUR_NUMBER = f"epoch_us(interval_start) // {QUARTER_HOUR_US}"
INTERVAL_OF_HOUR = f"{QUARTER_HOUR_NUMBER} % 4 + 1"
