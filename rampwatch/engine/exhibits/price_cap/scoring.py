"""How caps are scored against prices: the four metrics, in words and in SQL."""

RESULTS_FILE = "price-cap-2022-results.csv"

METRICS = {
    "coverage_pct": "Coverage (%)",
    "closeness": "Closeness ($/MWh)",
    "difference": "Difference ($/MWh)",
    "scale": "Scale (price ÷ cap)",
}
METRICS_NOTE = (
    "Each 15-minute price is compared with its hour's cap. Coverage is the share of prices at or below the cap, "
    "difference the mean of cap less price, closeness the mean of its absolute value, and scale the mean of price "
    "over cap, where the cap is above zero."
)

COVERED = "price <= cap + 1e-9"
"""A fitted line passes through past prices, so a price that recurs must not be lost to rounding."""
SCALE = "price / if(cap > 0, cap, NULL)"
SCORED = "(FROM caps WHERE cap IS NOT NULL AND price IS NOT NULL)"
SCORES = f"""
    count(*) AS intervals, 100 * avg(({COVERED})::INT) AS coverage_pct, favg(abs(cap - price)) AS closeness,
    favg(cap - price) AS difference, favg({SCALE}) AS scale
"""
