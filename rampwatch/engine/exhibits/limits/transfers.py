"""Whether areas imported or exported while they failed, and how much."""

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.limits import class_shares, limited
from rampwatch.engine.exhibits.limits.limited import MARKET, MARKETS
from rampwatch.engine.exhibits.signals import told_apart
from rampwatch.engine.methods.limits import ROUNDING_MW
from rampwatch.engine.results.view import View

_STATUSES = {
    "exporter_pct": ("Net exporter", charts.ORANGE),
    "zero_pct": ("No dynamic transfer", charts.GREY),
    "importer_pct": ("Net importer", charts.BLUE),
}
_AMOUNTS = {
    "export_over_250_mw_pct": ("Export over 250 MW", "#B35806"),
    "export_to_250_mw_pct": ("Export 100 to 250 MW", "#F1A340"),
    "export_to_100_mw_pct": ("Export up to 100 MW", "#FEE0B6"),
    "zero_pct": ("No dynamic transfer", charts.GREY),
    "import_to_100_mw_pct": ("Import up to 100 MW", "#C6DBEF"),
    "import_to_250_mw_pct": ("Import 100 to 250 MW", "#6BAED6"),
    "import_over_250_mw_pct": ("Import over 250 MW", "#08519C"),
}
_METHOD = (
    "The dynamic transfer is the net import less the base transfer, in each market interval of a final-run (T-40) "
    "failure of the capacity or the flexibility test. An interval that lacks either is left out of the percentages."
)


def _dynamic(view: View) -> tuple[pd.DataFrame, pd.Series]:
    rows = limited.ledger(view, caveats=False)
    rows = rows[rows["market"] == view[MARKET]]
    dynamic = rows["net_import_mw"] - rows["base_import_mw"]
    if count := dynamic.isna().sum():
        view.note(f"The net or the base transfer is missing in {count:,} of {len(rows):,} intervals.")
    return rows, dynamic


def _status(view: View) -> pd.DataFrame:
    rows, dynamic = _dynamic(view)
    tests = (dynamic < -ROUNDING_MW, dynamic <= ROUNDING_MW, dynamic > 0)
    return class_shares.shares(rows, dict(zip(_STATUSES, tests, strict=True)), ["market"])


def _amount(view: View) -> pd.DataFrame:
    rows, dynamic = _dynamic(view)
    exports = [dynamic < -edge - ROUNDING_MW for edge in (250, 100, 0)]
    imports = [dynamic <= edge + ROUNDING_MW for edge in (0, 100, 250, float("inf"))]
    found = class_shares.shares(rows, dict(zip(_AMOUNTS, exports + imports, strict=True)), ["market"])
    return found.assign(mean_dynamic_import_mw=found["area"].map(dynamic.groupby(rows["area"]).mean()))


def _figure(rows: pd.DataFrame, view: View, classes: class_shares.Classes, what: str) -> go.Figure:
    market = MARKETS[view[MARKET]]
    title = f"Dynamic net transfer {what} during {limited.failures(view)}, {market} market"
    return class_shares.share_bars(rows, view, classes, title, f"% of failed {market} intervals")


STATUS = limited.limit_exhibit(
    name="failure-transfer-status",
    title="Net transfer status during failures",
    method=_METHOD,
    key=("area", "direction", "market"),
    values=("intervals", *_STATUSES, "unknown_intervals"),
    query=_status,
    figure=told_apart(lambda rows, view: _figure(rows, view, _STATUSES, "status")),
    settings=(*limited.SETTINGS, MARKET),
    reproduces=("2023-04: Figure 5.3",),
)

AMOUNT = limited.limit_exhibit(
    name="failure-transfer-amount",
    title="Net transfer amount during failures",
    method=f"{_METHOD} A band includes its edge that is farther from zero.",
    key=("area", "direction", "market"),
    values=("intervals", *_AMOUNTS, "mean_dynamic_import_mw", "unknown_intervals"),
    query=_amount,
    figure=lambda rows, view: _figure(rows, view, _AMOUNTS, "amount"),
    settings=(*limited.SETTINGS, MARKET),
    reproduces=("2023-04: Figure 5.4",),
)
