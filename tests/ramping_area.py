"""A made-up area whose flexible capacity need can be worked by hand.

Each day, load climbs 300 MW from 05:00 to 08:00 and 600 MW from 16:00 to 19:00, from a level of 2,000 MW. Solar falls
from 900 MW to nothing from 16:00 to 19:00, and wind holds near 100 MW. So the ramps are 1,500 and 300 MW.
"""

import numpy as np
import pandas as pd

from rampwatch.engine import reference
from tests.small_market import save
from tests.support import PACIFIC


def actuals(first="2021-01-01", end="2021-02-01", minutes=5, morning_mw=300):
    starts = pd.date_range(first, end, freq=f"{minutes}min", tz=PACIFIC, inclusive="left")
    hours = (starts.hour + starts.minute / 60).to_numpy()
    wobble = np.arange(len(starts)) % 2 * (minutes < 60)  # Cancels over three hours, and nothing looks frozen.
    load_mw = 2000 + np.interp(hours, [5, 8, 16, 19, 20, 24], [0, *[morning_mw] * 2, *[morning_mw + 600] * 2, 0])
    solar_mw = np.interp(hours, [9, 12, 16, 19], [0, 900, 900, 0])
    columns = {"load_mw": load_mw + wobble, "solar_mw": solar_mw, "wind_mw": 100.0 + wobble}
    return pd.DataFrame({"area": "CISO", "interval_start": starts, "interval_minutes": minutes, **columns})


def put(workspace, name, rows):
    save({name: rows.assign(area="CISO")}, workspace)


def printed(name):
    """A table of CAISO's 2023 flexible capacity assessment."""
    return reference.read_csv(f"published/flex-2023-{name}.csv")
