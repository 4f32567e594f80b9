import numpy as np

from rampwatch.engine.methods.sufficiency import diversity_benefit_mw


def test_diversity_benefit_is_prorated_and_never_negative():
    benefit = diversity_benefit_mw(
        np.array([100.0, 100, 100, 0]), np.array([700.0, 1200, np.nan, 5]), np.r_[[1e3] * 3, 0]
    )
    np.testing.assert_allclose(benefit, [30, 0, np.nan, 0])
