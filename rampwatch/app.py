"""The dashboard: its pages, and the look that they share."""

import gc
from functools import cache, partial
from pathlib import Path

import streamlit as st

from rampwatch.engine.discovery import declared
from rampwatch.pages.widgets import navigation, search
from rampwatch.pages.widgets.page import GROUPS, Page, open_page

_LAUNCH = Path(__file__).with_name("launch")


@cache
def all_pages() -> list[Page]:
    pages = declared("rampwatch.pages", Page)
    gc.freeze()  # What is loaded by now is never garbage, and looking through it would stall a click now and then.
    return sorted(pages, key=lambda page: (GROUPS.index(page.group), page.order))


def main() -> None:
    mark = (_LAUNCH / "mark.svg").read_text(encoding="utf-8")
    st.set_page_config(page_title="rampwatch", page_icon=mark, layout="wide", initial_sidebar_state=236)
    st.logo(mark, size="medium")
    st.html(_LAUNCH / "style.css")
    st.html(_LAUNCH / "cards.css")
    entries = {
        page.url: st.Page(partial(open_page, page), title=page.title, icon=f":material/{page.icon}:", url_path=page.url)
        for page in all_pages()
    }
    entries[search.URL] = st.Page(search.open_exhibit, title="Exhibit", url_path=search.URL)
    # Streamlit gives its default page no URL of its own, so the root is a twin of the first.
    home = all_pages()[0]
    root = st.Page(partial(open_page, home), title=home.title, url_path="home", default=True)
    current = st.navigation([*entries.values(), root], position="hidden")
    navigation.register(entries)
    with st.sidebar:
        search.box(all_pages())
        menu = navigation.menu(all_pages(), current.url_path or home.url)
        script = (_LAUNCH / "links.js").read_text(encoding="utf-8")
        st.html(f"{menu}<script>{script}</script>", unsafe_allow_javascript=True)
    current.run()


if __name__ == "__main__":
    main()
