"""The opening that the pages on zonal forecasts share."""

from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.exhibits.zonal import one_sided
from rampwatch.engine.results.reserves.zone_history import history
from rampwatch.engine.results.view import View
from rampwatch.pages.widgets.controls import one_area
from rampwatch.pages.widgets.notes import warn
from rampwatch.pages.widgets.show import compute, metrics


def opening(view: View, *exhibits: Exhibit) -> View:
    """Choose one area, and show these exhibits' findings in one row with any warning of a one-sided error."""
    view = one_area(view)
    try:
        metrics([metric for exhibit in exhibits for metric in compute(exhibit, view).metrics()])
    except RampwatchError:
        return view  # The charts say why.
    warn(warning for area in view.areas for warning in one_sided(view, history(view, area)))
    return view
