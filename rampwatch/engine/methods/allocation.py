"""Allocates the flexible capacity need to the entities that cause it."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from rampwatch.engine.arrays import Floats
from rampwatch.engine.errors import RampwatchError

SHARE_TOLERANCE_PCT = 0.1
"""Room for shares that were rounded."""


class Contributions(NamedTuple):
    """Changes over the ramp. Falling wind and solar are negative, as the report prints them."""

    load_mw: Floats
    wind_mw: Floats
    solar_mw: Floats
    reserve_mw: Floats

    @property
    def total_mw(self) -> Floats:
        return self.load_mw - self.wind_mw - self.solar_mw + self.reserve_mw


def load_contributions_mw(start_mw: Floats, end_mw: Floats, load_change_mw: float) -> Floats:
    """Each entity's MW of the load change, by the formula in use since 2019. One NaN load makes them all NaN.

    Metered loads are [entity, ramp], at both ends of the largest actual ramps. An entity keeps its own mean change,
    and takes its load ratio share of the rest of `load_change_mw`.

    Source: CAISO, 2023 flexible capacity assessment, section 7.
    """
    own_change_mw = (end_mw - start_mw).mean(axis=1)
    middle_mw = ((start_mw + end_mw) / 2).mean(axis=1)
    return np.asarray(own_change_mw + middle_mw / middle_mw.sum() * (load_change_mw - own_change_mw.sum()))


def contributions(
    load_mw: Floats, shares: pd.DataFrame, wind_change_mw: Floats, solar_change_mw: Floats, reserve_mw: Floats
) -> Contributions:
    """Each entity's MW of the changes in wind and solar, and of the reserve. A NaN share gives a NaN part.

    `shares` has a row of `wind_share_pct`, `solar_share_pct` and `peak_load_share_pct` for each of `load_mw`.

    Source: CAISO, 2023 flexible capacity assessment, section 7 and Attachment B.
    """
    return Contributions(
        load_mw,
        shares["wind_share_pct"].to_numpy() / 100 * wind_change_mw,
        shares["solar_share_pct"].to_numpy() / 100 * solar_change_mw,
        shares["peak_load_share_pct"].to_numpy() / 100 * reserve_mw,
    )


def allocation_mw(contribution_mw: Floats) -> Floats:
    """A negative contribution is allocated 0 MW, so allocations can add up to more than the need. NaN stays NaN.

    Source: CAISO, 2023 flexible capacity assessment, section 7.
    """
    return np.maximum(contribution_mw, 0)


def check_shares(shares: pd.DataFrame, columns: list[str]) -> None:
    """Raise unless each of these columns adds up to 100 over one area's rows for one month."""
    for column in columns:
        if abs((total := shares[column].sum()) - 100) > SHARE_TOLERANCE_PCT + 1e-9:
            largest = shares.nlargest(8, column)
            listed = ", ".join(
                f"{entity} {share:g}" for entity, share in zip(largest["entity"], largest[column], strict=True)
            )
            raise RampwatchError(
                f"In the entity_shares rows for {shares['area'].iloc[0]}, {shares['month'].iloc[0]}, {column} adds up "
                f"to {total:g}, not 100 ({listed}{', ...' if len(shares) > len(largest) else ''}). "
                "Correct them and import again."
            )
