"""Ways from a figure to the page that shows it, with the viewer's data and settings, so that the numbers agree."""

from urllib.parse import parse_qs, urlencode

from rampwatch.engine.exhibits.overview import measures
from rampwatch.engine.results.view import View
from rampwatch.pages.widgets import navigation, url


def address(link: str, view: View) -> str:
    """`link` with the viewer's data, areas and method settings, and the view's months, unless it names its own."""
    page, _, own = link.partition("?")
    kept = {name: url.shown(name) for name in ("data", "area", *(setting.name for setting in measures.SETTINGS))}
    kept |= {"from": list(view.months[:1]), "to": list(view.months[-1:])}
    if len(view.areas) == 1:
        kept["area"] = list(view.areas)
    return f"{page}?{urlencode(kept | parse_qs(own), doseq=True)}"


def open_month(page: str, month: str, **choices: str) -> None:
    """A chart of 15 months may reach back beyond the viewer's period, which then grows to take the month in."""
    if first := url.chosen_one("from"):
        choices["from"] = min(month, first)
    navigation.go(page, **{name: [value] for name, value in choices.items()})


def open_failures(area: str, month: str, test: str, direction: str) -> None:
    open_month("failures", month, tab="by-month", failure_cell=f"{area},{month}", test=test, direction=direction)
