"""Would an imbalance reserve price cap have covered real-time prices?"""

import streamlit as st

from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.exhibits.price_cap import boxes, day, definitions, frontier, over_time, performance, scatter
from rampwatch.engine.exhibits.price_cap.performance import COMPARED
from rampwatch.engine.results.price_cap import inputs
from rampwatch.engine.results.price_cap.methodologies import CHANGES, METHOD, published
from rampwatch.engine.results.view import View
from rampwatch.pages.widgets import finding, layout, url
from rampwatch.pages.widgets.controls import notice, tabs, with_choices, with_settings
from rampwatch.pages.widgets.page import Page
from rampwatch.pages.widgets.show import show

_IN_THE_REPORT = ("By month", "Compare", "All methodologies")


def draw(view: View) -> None:
    computed = view.data.source != "published"
    view = with_choices(view, [METHOD])
    if computed:
        with layout.current().choices().popover("Define your own methodology"):
            st.caption("Changes apply to the chosen methodology, which is then named custom.")
            view = with_settings(view, CHANGES, horizontal=False)
    finding.opening(view, performance.PERFORMANCE)
    match tabs("Over time", "One day", "By hour", "Scatter", *_IN_THE_REPORT) if computed else tabs(*_IN_THE_REPORT):
        case "Over time":
            show(over_time.HOURLY, view)
        case "One day":
            view = with_choices(view, [day.DAY, day.GAS_PRICE])
            show(day.ONE_DAY, view)
            show(scatter.SAMPLE, view)
        case "By hour":
            show(boxes.DIFFERENCE, view)
            show(boxes.SCALE, view)
        case "Scatter":
            show(scatter.MONTH_SCATTER, view)
            show(scatter.SAMPLE, view)
        case "By month":
            show(performance.PERFORMANCE, view)
            show(performance.TABLE, view)
            if computed:
                show(performance.BESIDE_PUBLISHED, view)
        case "Compare":
            show(performance.COMPARISON, _compared(view))
            show(performance.LOOK_BACKS, view)
        case "All methodologies":
            show(frontier.FRONTIER, view)
            show(definitions.METHODOLOGIES, view)


def _compared(view: View) -> View:
    default = COMPARED.read(COMPARED.default)
    try:
        numbers = COMPARED.read(",".join(url.chosen(COMPARED.name)) or COMPARED.default)
    except RampwatchError as error:
        notice(f"{error} Using the default.")
        numbers = default
    names = [str(number) for number in numbers]
    st.multiselect(
        COMPARED.label,
        [str(number) for number in published()],
        format_func=METHOD.choices.__getitem__,
        **url.bind(COMPARED.name, names, default=[str(number) for number in default]),
    )
    return view.narrow(None, None, **{COMPARED.name: ",".join(names)})


PAGE = Page(
    "Price cap",
    "price-cap",
    "price_check",
    "Studies",
    3,
    (performance.PERFORMANCE,),
    draw,
    months=12,  # A year always has a summer, when the cap is tested hardest.
    settings=inputs.SETTINGS,
)
