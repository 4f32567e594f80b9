"""The search box, and the page that shows any one exhibit."""

from collections.abc import Sequence

import streamlit as st

from rampwatch.engine import reference
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.exhibits.core.catalogue import find_exhibit
from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.exhibits.core.search import search
from rampwatch.engine.results.view import View
from rampwatch.pages.widgets import finding, navigation, source, url
from rampwatch.pages.widgets.page import Page, open_page
from rampwatch.pages.widgets.show import show
from rampwatch.pages.widgets.text import plain

URL = "exhibit"
_MOST_LISTED = 8


@st.fragment
def box(pages: Sequence[Page]) -> None:
    text = st.text_input(
        "Search", placeholder="Title or “Figure 4.3”", type="search", live=True, label_visibility="collapsed",
        max_chars=100, key="search",
    ).strip()  # fmt: skip
    if not text:
        return
    named, matches = [page for page in pages if text.casefold() in page.title.casefold()], search(text)
    with st.container(key="matches", gap=None):
        for page in named[:2]:
            navigation.link(page.url)
        for match in matches[:_MOST_LISTED]:
            kept = {name: url.chosen(name) for name in ("area", "from", "to")}
            choices = kept | {"data": [source.able_to_draw(match.exhibit)], URL: [match.exhibit.name]}
            navigation.link(URL, plain(match.exhibit.title), **{name: v for name, v in choices.items() if v})
            if match.cited:
                st.caption(plain(match.cited))
        if len(matches) > _MOST_LISTED:
            st.caption(f"{len(matches) - _MOST_LISTED} more. Add a word to narrow them.")
        elif not matches and not named:
            st.caption("Nothing found. Try a word of a title, or a number such as “Table 5.1”.")


def open_exhibit() -> None:
    try:
        exhibit = find_exhibit(st.query_params.get(URL, "")[:100])
    except RampwatchError:
        st.header("No such exhibit", anchor=False)
        st.info("Find one with the search box, by its title or its number in a report.")
        return

    def draw(view: View) -> None:
        finding.opening(view, exhibit)
        show(exhibit, view)
        _cite(exhibit)

    methods = tuple(setting for setting in exhibit.settings if not setting.selects)
    open_page(Page(exhibit.title, URL, "search", "", 0, (exhibit,), draw, settings=methods), {URL: [exhibit.name]})


def _cite(exhibit: Exhibit) -> None:
    reports = reference.read_toml("reports.toml")
    cited = [f"{reports[key]['short']}: {item}" for key, item in (c.split(": ", 1) for c in exhibit.reproduces)]
    if cited:
        st.caption(plain(f"Corresponds to {'; '.join(cited)}."))
