"""Fetches a public report. A viewer chooses the report and days, never an address."""

from datetime import date, timedelta

import streamlit as st

from rampwatch.engine.sources.services import eia
from rampwatch.engine.sources.services.fetcher import fetch
from rampwatch.engine.sources.services.plan import EARLIEST, plan, today
from rampwatch.engine.sources.services.reports import reports
from rampwatch.engine.store.tables.prices import TRADING_HUBS
from rampwatch.engine.store.workspace import Workspace
from rampwatch.pages.widgets import changes
from rampwatch.pages.widgets.show import progress_bar

_MARKETS = {"rtd": "5-minute", "fmm": "15-minute", "actual": "Hourly actuals"}


def fetch_form() -> None:
    known = {f"{r.description} ({r.service.name} {r.name})": r for r in reports(Workspace().root)}
    with st.container(horizontal=True):
        report = known[st.selectbox("Report", list(known), index=1, width=520)]
        first, last = _day("First trade day", days_ago=7), _day("Last trade day", days_ago=1)
    markets = [series.market for series in report.series]
    if len(markets) > 1:
        markets = st.pills(
            "Markets", markets, selection_mode="multi", default=markets, format_func=lambda m: _MARKETS.get(m, m)
        )
    nodes = [st.text_input("Nodes, separated by commas", ", ".join(TRADING_HUBS))] if report.takes_nodes else []
    again = st.checkbox("Also download days that were fetched before")
    with changes.changing() as workspace:
        count = (
            len(plan(report, first, last, markets, nodes, None if again else workspace.snapshot())) if markets else 0
        )
        if report.service is eia.EIA:
            count = len(eia.half_years(first, min(last, today())))
        st.caption(
            f"Requests to {report.service.name}: {count:,}, at least {report.service.pause_seconds:g} s apart. "
            "Leaving this tab stops the fetch; what has arrived is kept, and fetching again resumes."
        )
        if st.button("Download and import", type="primary", disabled=not count):
            with progress_bar() as progress:
                fetched = fetch(workspace, report, first, last, markets, nodes, again, progress)
            changes.done(fetched.changes or ["Nothing new was imported."], fetched.notes)
    met = [f"{r.service.name} {r.name}".replace("EIA EIA", "EIA") for r in known.values() if r.real_file]
    st.caption(
        f"Readers that have met a real file: {', '.join(met)}. The others follow CAISO's documentation alone, and no "
        "download has been tried against the live services: `rampwatch doctor` checks each. Real-time test results, "
        "ramping capability, advisory wind and solar, base transfers, opt-ins and 5- and 15-minute conformance have "
        "no public query that we know of: import them from your own records."
    )


def _day(label: str, days_ago: int) -> date:
    latest = today() + timedelta(days=1)
    return st.date_input(label, today() - timedelta(days=days_ago), EARLIEST, latest, format="YYYY-MM-DD", width=170)
