import numpy as np

from rampwatch.engine.methods import ramps


def test_ramps_agree_with_a_search_of_every_pair_of_windows():
    net_mw = np.random.default_rng(3).normal(0, 100, (40, 112)).cumsum(axis=1)
    net_mw[np.random.default_rng(4).random(net_mw.shape) < 0.1] = np.nan
    day_steps = np.resize([92, 96, 100], 40)
    primary, secondary = ramps.primary_and_secondary(ramps.ramps_mw(net_mw, day_steps, 15), 15)
    for day, (curve, steps) in enumerate(zip(net_mw, day_steps, strict=True)):
        found = [(curve[t + 12] - curve[t], t) for t in range(steps) if not np.isnan(curve[t + 12] - curve[t])]
        mw, start = max(found)
        assert (primary.mw[day], primary.step[day]) == (mw, start)
        assert secondary.mw[day] == max(mw for mw, t in found if t + 12 <= start or t >= start + 12)


def test_the_secondary_ramp_may_touch_the_primary():
    net_mw = np.array([[0, 0, 10, 20, 30, 60, 90, 120] + [120.0] * 20])
    primary, secondary = ramps.primary_and_secondary(ramps.ramps_mw(net_mw, np.array([24]), 60), 60)
    assert (primary.mw[0], primary.step[0], secondary.mw[0], secondary.step[0]) == (90, 4, 30, 1)


def test_a_jump_is_seen_beside_a_gap():
    # Both days rise by 360 MW in 36 steps. The second takes 91 of them, just over a quarter, in one step.
    steps_mw = np.array([[10.0] * 36, [91, *[269 / 35] * 35]])
    net_mw = np.column_stack([np.zeros(2), steps_mw.cumsum(axis=1)])
    net_mw[:, 20] = np.nan
    assert ramps.rests_on_a_jump(net_mw, ramps.Ramps(np.full(2, 360.0), np.zeros(2, int)), 5).tolist() == [False, True]
