"""What the terms and abbreviations mean."""

import streamlit as st

from rampwatch.engine import reference
from rampwatch.engine.results.view import View
from rampwatch.pages.widgets.page import Page


def draw(view: View) -> None:
    _title, _, text = (reference.DATA / "glossary.md").read_text(encoding="utf-8").partition("\n")
    st.markdown(text)


PAGE = Page("Glossary", "glossary", "menu_book", "My data", 9, (), draw, own_workspace=True)
