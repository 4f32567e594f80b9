"""The opening that the pages on zonal forecasts share."""

from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.exhibits.zonal import one_sided
from rampwatch.engine.results.reserves.zone_history import history
from rampwatch.engine.results.view import View
from rampwatch.pages.widgets import finding, layout
from rampwatch.pages.widgets.controls import one_area
from rampwatch.pages.widgets.notes import warn


def opening(view: View, *exhibits: Exhibit) -> View:
    """Choose one area, and say these exhibits' finding with any warning of a one-sided error."""
    view = one_area(view)
    found = finding.answers([(exhibit, view) for exhibit in exhibits])
    finding.say(found)
    if found:
        with layout.current().top:
            warn(warning for area in view.areas for warning in one_sided(view, history(view, area)))
    return view
