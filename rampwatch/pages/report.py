"""The whole report, or all its charts or tables, as one file."""

from dataclasses import replace

import streamlit as st

from rampwatch.engine.areas import areas_label
from rampwatch.engine.exhibits.overview import measures
from rampwatch.engine.months import period_label
from rampwatch.engine.report.document import compose
from rampwatch.engine.report.formats import FORMATS
from rampwatch.engine.report.outline import all_sections, choose_sections
from rampwatch.engine.results.view import View
from rampwatch.pages.widgets import url
from rampwatch.pages.widgets.attention import with_thresholds
from rampwatch.pages.widgets.controls import pick
from rampwatch.pages.widgets.page import Page
from rampwatch.pages.widgets.show import progress_bar
from rampwatch.pages.widgets.text import plain


def draw(view: View) -> None:
    if not view.months:
        st.info("There is no data to report on. Import some on the Data page, or choose the simulated market.")
        return
    if view.data.source != "published":
        view = with_thresholds(view)
    st.markdown(plain(f"{areas_label(view.areas)} · {period_label(view.months)}. The filters above change both."))
    titles = {name: section.title for name, section in all_sections().items()}
    standard = [section.name for section in choose_sections((), view.data)]
    names = [name for name in url.chosen("section") if name in titles] or standard
    st.multiselect(
        "Sections", list(titles), format_func=titles.__getitem__, **url.bind("section", names, default=standard)
    )
    kind = pick("format", list(FORMATS), "html")
    labels = {name: entry.label for name, entry in FORMATS.items()}
    st.radio(
        "File",
        list(labels),
        format_func=labels.__getitem__,
        horizontal=True,
        **url.bind("format", kind, default="html"),
    )
    st.caption(
        "A PDF and a zip of images need Chrome or Chromium on the server. The HTML report prints from any browser."
    )
    if st.button("Build", type="primary"):
        with progress_bar() as progress:
            document = compose(replace(view, progress=progress), choose_sections(names, view.data))
            progress(f"Writing the {kind} file", 1.0)
            content = FORMATS[kind].write(document)
        name = f"rampwatch-report_{view.months[0]}_{view.months[-1]}_{view.data.source}.{kind}"
        st.download_button(f"Download {kind.upper()}", content, name, on_click="ignore", icon=":material/download:")
        st.caption(f"{len(document.entries)} figures and tables.")


_EXHIBITS = tuple(dict.fromkeys(exhibit for section in all_sections().values() for exhibit in section.exhibits))
PAGE = Page("Report", "report", "description", "Workspace", 1, _EXHIBITS, draw, settings=measures.SETTINGS)
