"""A ranked list of what needs attention."""

import textwrap
from collections import defaultdict
from urllib.parse import urlencode

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import areas_label
from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.assistance.summary import SUMMARY as AET_SUMMARY
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.exhibits.overview import checks, data_checks, day_ahead, measures
from rampwatch.engine.exhibits.overview.thresholds import THRESHOLDS
from rampwatch.engine.notes import Kind, Note
from rampwatch.engine.results import coverage
from rampwatch.engine.results.view import View
from rampwatch.engine.store.tables.zones import ZONE_FORECASTS

KINDS = {
    "failures": ("Failure rate", charts.RED),
    "unusual_failures": ("Unusual failures", charts.ORANGE),
    "coverage": ("Low coverage", charts.BLUE),
    "assistance_energy": ("Assistance energy", charts.GREEN),
    "conformance": ("Persistent conformance", charts.PURPLE),
    "day_ahead_bias": ("Day-ahead bias", charts.translucent(charts.PURPLE, 0.5)),
    "day_ahead_error": ("Unusual day-ahead error", charts.translucent(charts.ORANGE, 0.5)),
    "day_ahead_miss": ("Day-ahead miss", charts.translucent(charts.RED, 0.5)),
    "day_ahead_coverage": ("Low day-ahead coverage", charts.translucent(charts.BLUE, 0.5)),
    "unknown_results": ("Unknown results", charts.YELLOW),
    "missing_data": ("Missing data", charts.GREY),
    "stale_data": ("Stale data", charts.SKY),
    "clock_shift": ("Clock shift", charts.translucent(charts.GREEN, 0.5)),
}
_CHECKS = (
    checks.failure_rates,
    checks.low_coverage,
    checks.costly_assistance,
    checks.persistent_conformance,
    day_ahead.poor_forecasts,
    day_ahead.large_misses,
    day_ahead.low_coverage,
    data_checks.unknown_results,
    data_checks.missing_data,
    data_checks.shifted_clocks,
)
_MOST_DRAWN = 25


def _unchecked(checked: View) -> list[Note]:
    """The checks that had no data at all, and the areas for which the others had too little."""
    untested = measures.failures(checked).empty
    lacks_data = {
        "test failures": untested,
        "uncertainty coverage": coverage.daily(checked).empty,
        # An area that did not opt in has no rows, and nothing to check.
        "assistance energy": untested or bool(AET_SUMMARY.missing(checked.data)),
        "load conformance": measures.conformance(checked).empty,
    }
    notes = []
    if checked.data.partitions(ZONE_FORECASTS, checked.areas):
        if not measures.has_real_time(checked):
            lacks_data = {}
            notes.append(Note("There is no real-time market data here, so only forecasts are checked.", Kind.UNCHECKED))
        lacks_data[day_ahead.WHAT] = day_ahead.error_pct(checked) is None
    if names := [name for name, lacks in lacks_data.items() if lacks]:
        notes.append(Note(f"Not checked, for lack of data: {', '.join(names)}.", Kind.UNCHECKED))
    areas = defaultdict(set)
    for note in checked.notes:
        if note.kind == Kind.UNCHECKED and note.fields["what"] not in names:
            areas[note.fields["what"]].add(note.fields["area"])
    if areas:
        listed = "; ".join(f"{what} of {areas_label(own)}" for what, own in areas.items())
        notes.append(
            Note(f"Could not check in full, as what is missing could cross a threshold: {listed}.", Kind.UNCHECKED)
        )
    return notes


def _query(view: View) -> pd.DataFrame:
    checked = view.quiet()
    measures.prepare(view)
    found = [finding for check in _CHECKS for finding in check(checked)]
    found.sort(key=lambda finding: (-finding.severity, finding.sentence))
    unchecked = _unchecked(checked)
    if not found:
        view.note("Nothing that could be checked crossed a threshold." if unchecked else "Nothing crossed a threshold.")
    measures.note_failures(view)
    view.add_notes(unchecked)
    period = {"from": view.months[0], "to": view.months[-1]}
    links = [f"{f.page}?{urlencode(({'area': f.area} if f.area else {}) | period | f.parameters)}" for f in found]
    return pd.DataFrame(found, columns=checks.Finding._fields).assign(rank=range(1, len(found) + 1), link=links)


def _figure(rows: pd.DataFrame, view: View) -> go.Figure:
    count, rows = len(rows), rows.head(_MOST_DRAWN)
    names = rows["rank"].map("{}.".format)
    xaxis = {"domain": [0, 0.3], "range": [0, 1.05 * max(rows["severity"].max(), 1)]}
    figure = forms.named_rows(
        list(names), 90 + 38 * len(rows), x="Severity (1 is the threshold)", xaxis=xaxis, bargap=0.35
    )
    for kind, (label, colour) in KINDS.items():
        if len(part := rows[rows["kind"] == kind]):
            bars = forms.bars(part["severity"], names[part.index], label, colour, "Severity %{x:.1f}", showlegend=True)
            figure.add_trace(bars)
    for place, sentence in enumerate(rows["sentence"]):
        text = "<br>".join(map(charts.safe, textwrap.wrap(sentence, 100)))
        figure.add_annotation(text=text, x=0.32, xref="paper", xanchor="left", y=place, align="left", showarrow=False)
    if count > len(rows):
        charts.remark(figure, f"The first {len(rows)} of {count:,} findings.")
    if (rows["kind"] == "unusual_failures").any():
        charts.remark(figure, "Unusual failures are under the threshold, but far above the area's own record.")
    return figure.add_vline(1, line={"color": charts.GREY, "dash": "dot", "width": 1}).update_layout(barmode="overlay")


ATTENTION = Exhibit(
    name="overview-attention",
    title="What needs attention",
    method="Each finding is a figure beyond its threshold, and its severity is the one over the other. For faults "
    "in the data it is 1 plus the logarithm of that ratio, and for a clock shift 2. "
    "Unusual failures are measured against the threshold "
    "for the failure rate. Coverage is flagged only where the whole of its 95% interval, which allows for misses "
    "clustering within days, is under the target.",
    key=("rank",),
    values=("area", "kind", "severity", "sentence", "link"),
    needs=(measures.TABLES,),
    query=_query,
    figure=_figure,
    settings=(*measures.SETTINGS, *THRESHOLDS),
    keep=True,
)
