"""A sample of test results as the simulated market reported them, for the latest quarter."""

import numpy as np
import pandas as pd

from rampwatch.engine.arrays import Bools
from rampwatch.engine.demo import weather
from rampwatch.engine.demo.builder import MONTHS, generator
from rampwatch.engine.demo.ceiling import SUPPLIED_AREA
from rampwatch.engine.demo.exchange import Flows
from rampwatch.engine.demo.operators import before_the_hour, calendar, operators
from rampwatch.engine.methods import sufficiency
from rampwatch.engine.methods.net_load import DIRECTIONS
from rampwatch.engine.methods.sufficiency import FINAL_RUN, SIGN

AREAS = (SUPPLIED_AREA, "NEVP", "PNM")
"""All report the feasibility test. The first, whose every term is the market's own, reports the two others too."""
REPORTED_MONTHS = MONTHS[-3:]

_UNRECORDED_DERATES = 2
_TIE_LOADING = 0.9  # Base transfers beyond this share of the ties' capacity overload some line.


def unrecorded_derates(area: str, flows: Flows) -> Bools:
    """Hours in which the market saw no upward ramp, because of a derate that never reached the stored inputs."""
    derated = np.zeros(len(flows.base) // 4, dtype=bool)
    if area == SUPPLIED_AREA:
        # In the morning ramp, and with no credit from exports to make up for it.
        exposed = np.flatnonzero((_in_sample() & (calendar()[1] == 7) & (before_the_hour(flows.fmm) > 0))[::4])
        derated[generator("unrecorded derates").choice(exposed, _UNRECORDED_DERATES, replace=False)] = True
    return np.repeat(derated, 4)


def results(area: str, final: dict[str, np.ndarray], flows: Flows, derated: Bools) -> pd.DataFrame:
    """Rows of `rse_results`, from the final run's inputs as the market saw them."""
    shortfalls = {
        ("feasibility", direction): np.maximum(SIGN[direction] * flows.base - _TIE_LOADING * flows.capacity, 0)
        for direction in DIRECTIONS
    }
    if area == SUPPLIED_AREA:
        seen = _as_the_market_saw(area, final, flows, derated)
        for direction in DIRECTIONS:
            shortfalls["capacity", direction] = sufficiency.capacity_test(seen, direction).shortfall_mw
            shortfalls["flexibility", direction] = sufficiency.flexibility_test(seen, direction).shortfall_mw
    sample = _in_sample()
    return pd.concat(
        pd.DataFrame(
            {
                "area": area,
                "interval_start": weather.times()[::3][sample],
                "run": FINAL_RUN,
                "test": test,
                "direction": direction,
                "failed": shortfall[sample] > 0,
                "shortfall_mw": shortfall[sample].round(1),
                "is_invalid": final["is_invalid"][sample],
            }
        )
        for (test, direction), shortfall in shortfalls.items()
    )


def _as_the_market_saw(area: str, final: dict[str, np.ndarray], flows: Flows, derated: Bools) -> dict[str, np.ndarray]:
    """With the unrecorded derates, and a late bid, also unrecorded, that cured the sample's first upward failure."""
    terms = final | {f"credit_{d}_mw": sufficiency.credit_mw(before_the_hour(flows.fmm), d) for d in DIRECTIONS}
    failed = _in_sample() & (sufficiency.flexibility_test(terms, "up").shortfall_mw > 0)
    late_bid = np.isin(np.arange(len(failed)) // 4, np.flatnonzero(failed)[:1] // 4) * operators()[area].scale_mw
    return terms | {"ramp_up_mw": np.where(derated, 0, terms["ramp_up_mw"]) + late_bid}


def _in_sample() -> Bools:
    return calendar()[0] >= np.datetime64(REPORTED_MONTHS[0])
