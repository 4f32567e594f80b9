import numpy as np

from rampwatch.engine.methods.sufficiency import discount_bounds_mw, diversity_benefit_mw


def test_diversity_benefit_is_prorated_and_never_negative():
    benefit = diversity_benefit_mw(
        np.array([100.0, 100, 100, 0]), np.array([700.0, 1200, np.nan, 5]), np.r_[[1e3] * 3, 0]
    )
    np.testing.assert_allclose(benefit, [30, 0, np.nan, 0])


def test_an_unknown_diversity_benefit_is_at_most_the_uncertainty():
    terms = {
        "uncertainty_up_mw": [0, 40, 400],
        "diversity_up_mw": np.nan,
        "credit_up_mw": 5,
        "import_capability_mw": 90,
    }
    least, most = discount_bounds_mw(terms, "up")
    assert (least, most.tolist()) == (5, [5, 45, 90])
