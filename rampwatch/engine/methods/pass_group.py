"""The pass-group: the areas that passed the evaluation, and so share one uncertainty requirement."""

from collections.abc import Sequence

import numpy as np

from rampwatch.engine.arrays import Bools, Floats, Ints
from rampwatch.engine.methods.samples import Intervals

FORECAST_RUNS = ("T-55", "T-40", "T-40", "T-40")
"""For each interval of the hour, the run whose pass-group supplies the current forecasts."""
REGRESSION_RUNS = ("T-75", "T-55", "T-40", "T-40")
"""And the run whose pass-group supplies the history for the regressions and thresholds."""
IMPACTS = ("decreased", "increased", "none", "unknown")

_SAME_MW = 1e-6
_QUANTUM_MW = 2.0**-30  # Multiples of it add exactly, so taking an area out of a total leaves no residue.


def impact(market_mw: Floats, consistent_mw: Floats) -> np.ndarray:
    """What an inconsistent pass-group did to its requirement in MW, as one of IMPACTS. NaN gives `unknown`.

    Source: DMM, April 2023 report, section 3, Table 3.1 and Figure 3.13.
    """
    change = market_mw - consistent_mw
    return np.select([change < -_SAME_MW, change > _SAME_MW, ~np.isnan(change)], IMPACTS[:3], IMPACTS[3])


class Pool:
    """The forecasts of every area on one grid, from which any group's are summed.

    A group is a mask over the areas. Its value is missing where a member's is, whatever the other areas lack.
    """

    def __init__(self, areas: Sequence[Intervals]) -> None:
        self.day, self.hour_ending = areas[0].day, areas[0].hour_ending
        self._current = np.stack([area.current for area in areas])
        # [area, interval, component, advisory then three 5-minute values]
        self._history = np.empty((len(areas), len(self.day), 3, 4))
        for history, area in zip(self._history, areas, strict=True):
            history[..., 0], history[..., 1:] = area.advisory.T, area.rtd.transpose(2, 0, 1)
            np.multiply(np.rint(history / _QUANTUM_MW), _QUANTUM_MW, out=history)
        self._incomplete = np.isnan(self._history.sum(axis=(2, 3)))
        self._history[self._incomplete] = 0
        self._total, self._incomplete_areas = self._history.sum(axis=0), self._incomplete.sum(axis=0)

    def intervals(self, group: Bools, sample: Ints, asked: Ints, forecast_groups: Bools) -> Intervals:
        """`group`'s history at the `sample` positions, then a row for each `asked` position.

        An asked row has no history, so it enters no sample. Its current forecast is that of its own row of
        `forecast_groups` ([row, area]).
        """
        history, incomplete_areas = self._total[sample], self._incomplete_areas[sample]
        # Nearly every area passes, so it is quicker to take out the few that did not.
        for area in np.flatnonzero(~group):
            history -= self._history[area, sample]
            incomplete_areas -= self._incomplete[area, sample]
        history[incomplete_areas > 0] = np.nan
        values = np.full((3, 4, len(sample) + len(asked)), np.nan)
        values[..., : len(sample)] = history.transpose(1, 2, 0)
        current = np.full((3, len(sample) + len(asked)), np.nan)
        current[:, len(sample) :] = np.where(forecast_groups.T[:, None], self._current[..., asked], 0).sum(axis=0)
        rows = np.concatenate([sample, asked])
        return Intervals(self.day[rows], self.hour_ending[rows], values[:, 0], values[:, 1:], current)
