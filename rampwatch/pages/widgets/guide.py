"""Which pages the workspace fills, what each lacks, and the one action that supplies it."""

from collections.abc import Sequence
from html import escape

import streamlit as st

from rampwatch.engine.areas import areas_label
from rampwatch.engine.discovery import declared
from rampwatch.engine.exhibits.core.readiness import PUBLIC, Need, Readiness, is_public, readiness
from rampwatch.engine.months import period_label
from rampwatch.engine.store.snapshot import Snapshot
from rampwatch.pages.widgets.cards import styled_html
from rampwatch.pages.widgets.page import GROUPS, Page

_WORDS = {
    "rse_results": "test results",
    "rse_inputs": "test inputs",
    "aet_optins": "opt-in periods",
    "forecasts": "real-time forecasts",
    "zone_forecasts": "day-ahead forecasts",
    "actuals": "actual load",
    "conformance": "load conformance",
    "buildout": "wind and solar build-out",
    "load_forecast": "long-term load forecast",
    "load_adjustments": "hour-ahead adjustments",
    "day_ahead_results": "day-ahead test results",
    "market_requirements": "published requirements",
}
"""For the tables whose own names do not read as words."""
_SUMMARIES = ("overview", "area-profile", "report")  # They show whatever the others have.
_MOST_NAMED = 3


def page_guide(data: Snapshot, writable: bool) -> None:
    pages = sorted(declared("rampwatch.pages", Page), key=lambda page: (GROUPS.index(page.group), page.order))
    found = {
        page: readiness(page.exhibits, data) for page in pages if not (page.own_workspace or page.url in _SUMMARIES)
    }
    st.subheader(f"Your workspace fills {sum(not r.lacks for r in found.values())} of {len(found)} pages", anchor=False)
    rows = "".join(_row(page, state, data, writable) for page, state in found.items())
    headings = "".join(f'<th scope="col">{name}</th>' for name in ("Page", "Has", "Lacks", "Next step"))
    styled_html(f'<table class="rw-guide"><thead><tr>{headings}</tr></thead><tbody>{rows}</tbody></table>')
    st.caption(
        "This goes by tables. A page says so itself where a column, a forecast run or enough history is missing."
    )


def _row(page: Page, state: Readiness, data: Snapshot, writable: bool) -> str:
    has = '<b class="rw-soft">○ Empty</b>'
    if state.shown:
        areas = state.shown.areas(data)
        months = state.shown.months(data)
        held = ", ".join(filter(None, [areas_label(areas), period_label(months) if months else ""]))
        has = '<b class="rw-worse">◐ In part</b>' if state.lacks else '<b class="rw-better">● Ready</b>'
        has += f" <small>{escape(held)}</small>"
    lacks = _listed(state.lacks).capitalize() or (
        f"<small>For more charts: {_listed(state.extras)}</small>" if state.extras else "<small>Nothing</small>"
    )
    step = _next_step(state.lacks or state.extras, writable)
    if not state.shown and "Import" in step and any(map(is_public, page.exhibits)):
        step += " <small>Public data fills a part.</small>"
    name = f'<a href="{page.url}?data=workspace">{escape(page.title)}</a>'
    tone = "" if state.lacks else ' class="rw-optional"'
    return f'<tr><th scope="row">{name}</th><td>{has}</td><td>{lacks}</td><td{tone}>{step}</td></tr>'


def _next_step(needs: Sequence[Need], writable: bool) -> str:
    if not needs:
        return ""
    if any(table.name in PUBLIC for table in needs[0]):
        return "Press <b>Load real data</b>" if writable else "Run <code>rampwatch sync</code>"
    table = needs[0][-1].name  # Of two that would do, the last is the simpler record.
    return f'<a href="data?tab={"import" if writable else "templates"}&template={table}">Import {_words(table)}</a>'


def _listed(needs: Sequence[Need]) -> str:
    names = [_words(need[-1].name) for need in needs]
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more


def _words(table: str) -> str:
    return _WORDS.get(table, table.replace("_", " "))
