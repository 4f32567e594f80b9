import numpy as np

from rampwatch.engine.methods.demand_curves import Step, shortage_price, step_reached, with_base, with_uncertainty


def test_shortage_prices_at_the_edges_of_steps():
    seny = with_uncertainty(with_base([Step(500, 40), Step(1300, 500)], 1550), 100, 20)
    assert [step.width_mw for step in seny] == [100, 500, 1050]
    assert [shortage_price(seny, mw) for mw in (0, 0.1, 100, 100.1, 600, 601, 9999)] == [0, 20, 20, 40, 40, 500, 500]
    assert [step.price_usd_per_mwh for step in with_uncertainty([Step(500, 25)], 50, 40)] == [25, 40]
    np.testing.assert_array_equal(step_reached([40, 100], np.array([0, 39.999, 99, 800])), [np.nan, 40, 40, 100])
