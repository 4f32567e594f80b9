"""Daily three-hour net load ramps."""

from dataclasses import dataclass

import numpy as np

from rampwatch.engine.arrays import Bools, Floats, Ints

RAMP_MINUTES = 180
JUMP_SHARE = 0.25


@dataclass(frozen=True)
class Ramps:
    """A ramp for each day. Where a day has none, `mw` is NaN and `step` means nothing."""

    mw: Floats
    step: Ints
    """Where it starts, in steps from the start of its day."""


def ramps_mw(net_load_mw: Floats, day_steps: Ints, step_minutes: int) -> Floats:
    """Net load three elapsed hours later minus net load now, in MW as [day, step]. NaN if either end is.

    Each row of `net_load_mw` runs on past its day's `day_steps`, since a ramp belongs to the day on which it starts.

    Source: CAISO, 2023 flexible capacity assessment, sections 3 and 5.
    """
    lag = RAMP_MINUTES // step_minutes
    ramps = net_load_mw[:, lag:] - net_load_mw[:, :-lag]
    return np.where(np.arange(ramps.shape[1]) < day_steps[:, None], ramps, np.nan)


def primary_and_secondary(ramps: Floats, step_minutes: int) -> tuple[Ramps, Ramps]:
    """Each day's largest ramp in MW, and its largest that does not overlap it. They may touch. NaN is passed over.

    Source: CAISO, 2023 flexible capacity assessment, section 3, footnote 6.
    """
    primary = _largest(ramps)
    apart = np.abs(np.arange(ramps.shape[1]) - primary.step[:, None]) >= RAMP_MINUTES // step_minutes
    return primary, _largest(np.where(apart, ramps, np.nan))


def rests_on_a_jump(net_load_mw: Floats, ramps: Ramps, step_minutes: int) -> Bools:
    """Whether one step of five minutes or less is over a quarter of the ramp, which suggests a metering fault."""
    places = ramps.step[:, None] + np.arange(RAMP_MINUTES // step_minutes + 1)
    largest_step_mw = np.fmax.reduce(np.diff(np.take_along_axis(net_load_mw, places, axis=1)), axis=1)
    return np.asarray((step_minutes <= 5) & (ramps.mw > 0) & (largest_step_mw > JUMP_SHARE * ramps.mw))


def _largest(ramps: Floats) -> Ramps:
    step = np.argmax(np.where(np.isnan(ramps), -np.inf, ramps), axis=1)
    return Ramps(ramps[np.arange(len(ramps)), step], step)
