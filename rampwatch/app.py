"""Navigation and page set-up."""

from functools import cache, partial

import streamlit as st

from rampwatch.engine.discovery import declared
from rampwatch.pages.widgets.page import GROUPS, Page, open_page


@cache
def all_pages() -> list[Page]:
    return sorted(declared("rampwatch.pages", Page), key=lambda page: (GROUPS.index(page.group), page.order))


def main() -> None:
    st.set_page_config(page_title="rampwatch", page_icon=":material/monitoring:", layout="wide")
    st.html("<style>.stMainBlockContainer {padding: 3rem 2rem 4rem}</style>")
    menu: dict[str, list[st.Page]] = {}
    for page in all_pages():
        entry = st.Page(partial(open_page, page), title=page.title, icon=f":material/{page.icon}:", url_path=page.url)
        menu.setdefault(page.group, []).append(entry)
    # Streamlit gives its default page no URL of its own, so the root is a hidden twin of the first.
    home = all_pages()[0]
    root = st.Page(partial(open_page, home), title=home.title, url_path="home", default=True, visibility="hidden")
    menu[home.group].append(root)
    st.navigation(menu, position="top").run()
