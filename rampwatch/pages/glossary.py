"""What the terms and abbreviations mean."""

import streamlit as st

from rampwatch.engine import reference
from rampwatch.engine.areas import area_name, known_areas
from rampwatch.engine.results.view import View
from rampwatch.pages.widgets.page import Page


def draw(view: View) -> None:
    _title, _, text = (reference.DATA / "glossary.md").read_text(encoding="utf-8").partition("\n")
    st.markdown(text)
    st.subheader("Balancing area codes", anchor=False)
    codes = "".join(f"| {code} | {area_name(code)} |\n" for code in sorted(known_areas()))
    st.markdown(f"| Code | Balancing area |\n|---|---|\n{codes}")


PAGE = Page("Glossary", "glossary", "menu_book", "Workspace", 3, (), draw, own_workspace=True)
