"""What does the West look like this morning, and what needs attention?"""

from collections.abc import Sequence
from datetime import date
from html import escape

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from rampwatch.engine.discovery import declared
from rampwatch.engine.exhibits.day_ahead.monthly import BY_MONTH
from rampwatch.engine.exhibits.failures.frequency import HEATMAP
from rampwatch.engine.exhibits.overview import cards, measures, printed, west
from rampwatch.engine.exhibits.overview.attention import ATTENTION
from rampwatch.engine.exhibits.overview.data_checks import newest_day
from rampwatch.engine.exhibits.overview.figures import FIGURES
from rampwatch.engine.exhibits.overview.morning import EXHIBITS
from rampwatch.engine.exhibits.overview.trend import TREND
from rampwatch.engine.months import age_label, day_label, last_day, period_label
from rampwatch.engine.results.view import View
from rampwatch.pages.widgets import downloads, drill, layout, links, navigation, url
from rampwatch.pages.widgets.attention import attention_heading, attention_list, headline_cards
from rampwatch.pages.widgets.cards import linked_rows, show_cards, styled_html
from rampwatch.pages.widgets.controls import pick, tabs
from rampwatch.pages.widgets.page import Page
from rampwatch.pages.widgets.show import compute, show


def draw(view: View) -> None:
    layout.current().room = 534 if view.data.source == "simulated" else 486  # The cards stand above the map.
    if view.data.source == "published":
        _published(view)
        return
    if FIGURES.missing(view.data) or not view.months:
        point_elsewhere(view)
        return
    lead = st.empty()
    with headline_cards(view) as figures:
        measure = _map(view, list(figures.rows["measure"]), lead)
    _heatmap(view, measure)
    view = attention_heading(view)
    match tabs("Needs attention", "As charts"):
        case "Needs attention":
            attention_list(view)
        case "As charts":
            show(ATTENTION, view)
            show(FIGURES, view)
            show(TREND, cards.trailing(view))


def _published(view: View) -> None:
    lead, quarter = st.empty(), printed.latest_quarter(view)
    found, behind = printed.headline_cards(view)
    show_cards(found, quarter)
    _heatmap(quarter, _map(quarter, west.printed_measures(quarter), lead))
    st.subheader("What stands out", anchor=False)
    linked_rows((kind, sentence, links.address(link, view)) for kind, sentence, link in printed.extremes(view))
    for each in behind:
        downloads.include(each)


def _map(view: View, on_offer: Sequence[str], lead: DeltaGenerator) -> str:
    """Draws the map, and its sentence in `lead`. Returns the measure that the viewer chose."""
    measure = pick(west.MEASURE.name, on_offer, on_offer[0], quiet=True) if on_offer else ""
    found = compute(west.MAP, view := view.narrow(map_measure=measure)) if measure else None
    sentence = west.leader(found.rows, found.view) if found and len(found.rows) else period_label(view.months)
    if view.data.source == "simulated":
        sentence = f"Simulated {sentence[0].lower()}{sentence[1:]}" if found and len(found.rows) else sentence
    with lead:
        styled_html(f'<div class="rw-lead"><p>{escape(sentence)}</p><p>{_freshness(view)}</p></div>')
    if not measure:
        return measure
    with st.container(key="map", gap="xsmall"):
        st.segmented_control(
            west.MEASURE.label, on_offer, format_func=west.NAMES.__getitem__, required=True,
            label_visibility="collapsed", **url.bind(west.MEASURE.name, measure, default=on_offer[0]),
        )  # fmt: skip
        selected = drill.show_selectable(west.MAP, view)
        st.caption("Select an area to open its profile, or a cell below to open its month.")
    if selected:
        navigation.go("area-profile", focus=selected[:1])
    return measure


def _freshness(view: View) -> str:
    """Of the data as a whole, whatever months are chosen."""
    if view.data.source == "published":
        return f"Published to {day_label(last_day(HEATMAP.months(view.data)[-1]))}"
    if not (day := newest_day(view)):
        return ""
    if view.data.source == "simulated":
        return f"Simulated to {day_label(day)}"
    return f"Data to {day_label(day)}, {age_label(day, date.today())}"


def _heatmap(view: View, measure: str) -> None:
    """Test failures by month, or day-ahead coverage where that is the subject or all there is."""
    months = cards.trailing(view)
    if set(HEATMAP.areas(view.data)) & set(view.areas) and not measure.startswith("day_ahead"):
        test = {"test": "flexibility", "direction": "down" if measure == "failed_down_pct" else "up"}
        if cell := drill.show_selectable(HEATMAP, months.narrow(None, None, measure="frequency", **test)):
            links.open_failures(cell[0], cell[1], **test)
    elif measure.startswith("day_ahead"):
        method = {s.name: s.default for s in BY_MONTH.settings if s.selects}
        if cell := drill.show_selectable(BY_MONTH, months.narrow(None, None, **method)):
            links.open_month("day-ahead", cell[1], tab="over-time", focus=cell[0], hours_of=cell[1])


def point_elsewhere(view: View) -> None:
    """For a workspace with nothing that the overview measures."""
    st.info(
        "This page needs test results, forecasts, transfers or conformance. EIA-930's public files are enough. "
        "Import them on the "
        "[Data page](data), or choose the simulated market above."
    )
    for page in declared("rampwatch.pages", Page):
        if not (page.own_workspace or FIGURES in page.exhibits) and not page.exhibits[0].missing(view.data):
            st.markdown(f"Your workspace has data for [{page.title}]({page.url}?data=workspace).")


PAGE = Page("Overview", "overview", "wb_twilight", "", 1, EXHIBITS, draw, settings=measures.SETTINGS)
