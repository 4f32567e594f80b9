"""A ranked list of what needs attention."""

from urllib.parse import urlencode

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import area_name
from rampwatch.engine.exhibits.assistance.summary import SUMMARY as AET_SUMMARY
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.exhibits.overview import checks, data_checks, measures
from rampwatch.engine.exhibits.overview.thresholds import THRESHOLDS
from rampwatch.engine.results.view import View

KINDS = {
    "failures": ("Failure rate", charts.RED),
    "unusual_failures": ("Unusual failures", charts.ORANGE),
    "coverage": ("Low coverage", charts.BLUE),
    "assistance_energy": ("Assistance energy", charts.GREEN),
    "conformance": ("Persistent conformance", charts.PURPLE),
    "unknown_results": ("Unknown results", charts.YELLOW),
    "missing_data": ("Missing data", charts.GREY),
    "stale_data": ("Stale data", charts.SKY),
}
_CHECKS = (
    checks.failure_rates,
    checks.low_coverage,
    checks.costly_assistance,
    checks.persistent_conformance,
    data_checks.unknown_results,
    data_checks.missing_data,
)
_MOST_DRAWN = 25


def _query(view: View) -> pd.DataFrame:
    found = [finding for check in _CHECKS for finding in check(view)]
    found.sort(key=lambda finding: (-finding.severity, finding.sentence))
    if not found:
        view.note("Nothing crossed a threshold.")
    untested = measures.failures(view).empty
    unchecked = {
        "test failures": untested,
        "uncertainty coverage": measures.daily_coverage(view).empty,
        # An area that did not opt in has no rows, and nothing to check.
        "assistance energy": untested or bool(AET_SUMMARY.missing(view.data)),
        "load conformance": measures.conformance(view).empty,
    }
    if names := [name for name, lacks_data in unchecked.items() if lacks_data]:
        view.note(f"Not checked, for lack of data: {', '.join(names)}.")
    period = {"from": view.months[0], "to": view.months[-1]}
    links = [f"{f.page}?{urlencode({'area': f.area} | period | f.parameters)}" for f in found]
    return pd.DataFrame(found, columns=checks.Finding._fields).assign(rank=range(1, len(found) + 1), link=links)


def _figure(rows: pd.DataFrame, view: View) -> go.Figure:
    rows = rows.head(_MOST_DRAWN)
    names = pd.Series([charts.safe(f"{row.rank}. {area_name(row.area)}") for row in rows.itertuples()])
    figure = charts.new(
        130 + 22 * len(rows), x="Severity (1 is the threshold)", yaxis=charts.category_axis(list(names))
    )
    for kind, (label, colour) in KINDS.items():
        if len(part := rows[rows["kind"] == kind]):
            figure.add_bar(
                x=part["severity"],
                y=names[part.index],
                name=label,
                orientation="h",
                marker_color=colour,
                hovertext=part["sentence"].map(charts.safe),
                hoverinfo="text",
                showlegend=True,
            )
    return figure.update_layout(barmode="overlay")


ATTENTION = Exhibit(
    name="overview-attention",
    title="What needs attention",
    method="Each finding is a figure beyond its threshold, and its severity is the one over the other. For faults "
    "in the data it is 1 plus the logarithm of that ratio. Coverage is flagged only where its 95% margin, "
    "which allows for misses clustering within days, also falls short of the target.",
    key=("rank",),
    values=("area", "kind", "severity", "sentence", "link"),
    needs=(measures.TABLES,),
    query=_query,
    figure=_figure,
    settings=(*measures.SETTINGS, *THRESHOLDS),
    keep=True,
)
