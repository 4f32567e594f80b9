"""What limit followed a failure, and did it hold transfers back?"""

import streamlit as st

from rampwatch.engine.exhibits.limits import binding, ledger, levels, limited, transfers
from rampwatch.engine.exhibits.market.limits import AT_LIMIT
from rampwatch.engine.results.limits import SETTINGS
from rampwatch.engine.results.view import View
from rampwatch.pages.widgets import finding, public_part, url
from rampwatch.pages.widgets.controls import slug, tabs, with_choices
from rampwatch.pages.widgets.drill import show_intervals, show_linked
from rampwatch.pages.widgets.page import Page
from rampwatch.pages.widgets.show import show

_PUBLISHED = "Published limits"


def _headings(side: str) -> dict[str, str]:
    return {
        "market": "Market",
        "base_import_mw": "Base import (MW)",
        "previous_import_mw": "Previous import (MW)",
        "limit_mw": f"{side.capitalize()} limit (MW)",
        "limit_source": "Set by",
        "transfer_mw": f"Net {side} (MW)",
        "outcome": "Outcome",
    }


def draw(view: View) -> None:
    if view.data.source == "published":
        show(levels.SOURCE, view.narrow(limit_side="import"))
        return
    public = "OASIS gives the limits that the market used and its transfers, but not why a limit was low."
    public_part.say_private(view, "The limit after a failure", public_part.for_limits(view), public)
    if not public_part.has_tests(view):
        public_part.published_limits(view)
        return
    if url.chosen_one("tab") != slug(_PUBLISHED):
        view = with_choices(view, [limited.SIDE])
        finding.opening(view, binding.BINDING)
    tab = tabs("At the limit", "Source", "Size", "Transfers", "Intervals", _PUBLISHED)
    if tab == _PUBLISHED:
        public_part.published_limits(view)
        return
    if tab == "Intervals":
        show_intervals(ledger.LEDGER, view, _headings(view[limited.SIDE]), ledger.WORDS)
        return
    charts = {
        "At the limit": [binding.BINDING],
        "Source": [levels.SOURCE],
        "Size": [levels.SIZE],
        "Transfers": [transfers.STATUS, transfers.AMOUNT],
    }
    for exhibit in charts[tab]:
        show_linked(exhibit, view, "intervals")
    if not binding.BINDING.missing(view.data):
        st.caption("Select a bar to see that area's intervals.")


PAGE = Page(
    "Transfer limits",
    "transfer-limits",
    "swap_horiz",
    "Investigate",
    3,
    (binding.BINDING, AT_LIMIT),
    draw,
    settings=(*SETTINGS, limited.TOLERANCE),
)
