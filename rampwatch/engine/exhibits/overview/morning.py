"""Computes the home page before its first reader comes."""

from contextlib import suppress

from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.exhibits.core.answer import answer
from rampwatch.engine.exhibits.core.catalogue import view_for
from rampwatch.engine.exhibits.failures.frequency import HEATMAP
from rampwatch.engine.exhibits.overview import cards, measures
from rampwatch.engine.exhibits.overview.attention import ATTENTION
from rampwatch.engine.exhibits.overview.figures import FIGURES
from rampwatch.engine.exhibits.overview.trend import TREND
from rampwatch.engine.exhibits.uncertainty.performance import PERFORMANCE
from rampwatch.engine.months import latest
from rampwatch.engine.progress import Progress, silent
from rampwatch.engine.store.snapshot import Snapshot

EXHIBITS = (FIGURES, HEATMAP, PERFORMANCE, *measures.EXHIBITS)
"""They decide the home page's areas and months."""


def prepare(data: Snapshot, progress: Progress = silent) -> None:
    """These answers are kept on disk, and the results behind them serve the other pages too."""
    view = view_for(EXHIBITS, data, progress=progress)
    if view.months:
        view = view.narrow(months=latest(view.months, 3))
        year = cards.trailing(view)
        for exhibit, asked in ((TREND, year), (HEATMAP, year), (FIGURES, view), (ATTENTION, view)):
            with suppress(RampwatchError):  # The page itself will say what is wrong.
                answer(exhibit, asked)
