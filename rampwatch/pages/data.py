"""What is in my workspace, and how do I add to it?"""

import streamlit as st

from rampwatch.engine.access import REFUSAL
from rampwatch.engine.areas import area_name
from rampwatch.engine.exhibits.core.exhibit import Metric
from rampwatch.engine.exhibits.core.export import printable, to_csv
from rampwatch.engine.exhibits.coverage import COVERAGE
from rampwatch.engine.exhibits.quality import DATA_QUALITY, series_label
from rampwatch.engine.months import period_label
from rampwatch.engine.results.view import View
from rampwatch.engine.store.dictionary import dictionary, template
from rampwatch.engine.store.schema import Table, all_tables
from rampwatch.engine.store.snapshot import Snapshot
from rampwatch.pages.widgets import changes, url
from rampwatch.pages.widgets.controls import pick, tabs
from rampwatch.pages.widgets.drill import rows_behind
from rampwatch.pages.widgets.fetch_form import fetch_form
from rampwatch.pages.widgets.guide import page_guide
from rampwatch.pages.widgets.import_history import import_history
from rampwatch.pages.widgets.page import Page
from rampwatch.pages.widgets.real_data import load_real_data
from rampwatch.pages.widgets.show import headline, metrics, show
from rampwatch.pages.widgets.text import plain
from rampwatch.pages.widgets.upload import upload

_MOST_FINDINGS = 2000
_FINDING_HEADINGS = {
    "table": "Table",
    "area": "Area",
    "kind": "Finding",
    "start": "Start (UTC)",
    "minutes": "Minutes",
    "series": "Series",
    "value_mw": "Reading (MW)",
}


def draw(view: View) -> None:
    data = view.data
    writable = changes.allowed() and data.source == "imported"
    if data.tables:
        metrics(_holdings(data))
    if not changes.allowed():
        st.info(REFUSAL, icon=":material/lock:")
    elif not writable:
        st.info("This workspace holds the simulated market. For your own data, start rampwatch with another.")
    load_real_data()
    changes.show_outcome()
    sections = [*(("Import", "Fetch") if writable else ()), "Coverage", "Quality", "History", "Templates"]
    match section := tabs(*sections):
        case "Import":
            _wanted_table()
            upload(data)
        case "Fetch":
            fetch_form()
        case "Coverage" | "Quality" if not data.tables:
            st.info("Your workspace is empty. Import or fetch some data, and this shows what it covers and lacks.")
        case "Coverage":
            show(COVERAGE, view)
        case "Quality":
            _quality(view)
        case "History":
            import_history(data, writable)
        case "Templates":
            _templates()
    if section == sections[0]:
        page_guide(data, writable)


def _wanted_table() -> None:
    """What to bring, for a viewer whom the guide sent here."""
    if table := all_tables().get(url.chosen_one("template") or ""):
        url.keep("template", [table.name])
        columns = ", ".join(column.name for column in table.columns if not column.optional)
        with st.container(border=True):
            st.markdown(f"**{plain(table.description)}.** {plain(table.how_to_get)}")
            st.caption(f"Columns: {plain(columns)}. Other headings can be matched to these after you choose the file.")
            _blank(table)


def _blank(table: Table) -> None:
    st.download_button("Download blank template", template(table), f"{table.name}.csv", "text/csv", on_click="ignore")


def _holdings(data: Snapshot) -> list[Metric]:
    tables = [table for table in all_tables().values() if data.entities(table)]
    rows = sum(partition.rows for table in tables for _, _, partition in data.partitions(table))
    months = COVERAGE.months(data)
    return [
        Metric("Tables with data", f"{len(tables)} of {len(all_tables())}"),
        Metric("Balancing areas", str(len(COVERAGE.areas(data)))),
        Metric("Months", str(len(months)), period_label(months) if months else ""),
        Metric("Rows", f"{rows:,}"),
    ]


def _quality(view: View) -> None:
    headline(DATA_QUALITY, view)
    show(DATA_QUALITY, view)
    rows = rows_behind(DATA_QUALITY, view)
    if len(rows):
        latest = rows.nlargest(_MOST_FINDINGS, "start")[list(_FINDING_HEADINGS)]
        latest = latest.assign(area=latest["area"].map(area_name), series=latest["series"].map(series_label))
        in_mw = {_FINDING_HEADINGS["value_mw"]: st.column_config.NumberColumn(format="%,.1f")}
        listed = printable(latest).rename(columns=_FINDING_HEADINGS)
        st.dataframe(listed, hide_index=True, placeholder="", column_config=in_mw)
    if len(rows) > _MOST_FINDINGS:
        st.caption(f"The latest {_MOST_FINDINGS:,} of {len(rows):,} findings. The CSV has them all.")


def _templates() -> None:
    tables = all_tables()
    name = pick("template", sorted(tables), "forecasts")
    st.selectbox("Table", sorted(tables), width=280, **url.bind("template", name, default="forecasts"))
    table = tables[name]
    st.markdown(f"**{plain(table.description)}.** {plain(table.how_to_get)}")
    st.table(dictionary([table]).drop(columns="table").map(plain).rename(columns=str.capitalize), hide_index=True)
    st.caption("A time without a zone is read on the area's market clock. An empty cell is missing, never zero.")
    with st.container(horizontal=True):
        _blank(table)
        every_table = to_csv(dictionary(tables.values()))
        st.download_button("Download dictionary", every_table, "dictionary.csv", "text/csv", on_click="ignore")


PAGE = Page("Data", "data", "database", "Workspace", 2, (COVERAGE,), draw, months=240, own_workspace=True)
