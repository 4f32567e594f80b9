import numpy as np
import pytest

from rampwatch.engine.methods import allocation, flexibility
from tests.ramping_area import printed


def test_attachment_b_allocations_and_categories():
    system, shares, cpuc = printed("attachment-b-need"), printed("table-4"), printed("attachment-b-allocation")
    wind_mw, solar_mw = ((system["ramp_mw"] * shares[f"{fuel}_pct"] / 100).to_numpy() for fuel in ("wind", "solar"))
    parts = allocation.contributions(
        cpuc["load_mw"].to_numpy(), cpuc, wind_mw, solar_mw, system["reserve_mw"].to_numpy()
    )
    total_mw = allocation.allocation_mw(parts.total_mw)
    found = parts._asdict() | {"allocation_mw": total_mw}
    split = flexibility.categories(total_mw, cpuc["base_pct"].to_numpy() / 100)
    found |= {f"{name}_mw": mw for name, mw in split._asdict().items()}
    # Each printed share is rounded to 0.005% of up to 23,582 MW, and several of them meet in a total.
    for column, mw in found.items():
        assert mw == pytest.approx(cpuc[column].to_numpy(), abs=3), column
    assert found["allocation_mw"] == pytest.approx(printed("table-5")["allocation_mw"].to_numpy(), abs=3)


def test_the_load_formula_in_use_since_2019():
    # Mean changes 300 and -100, mean loads 750 and 250; the study adds 400 to their sum of 200.
    start_mw, end_mw = np.array([[500.0, 700.0], [300.0, 300.0]]), np.array([[900.0, 900.0], [150.0, 250.0]])
    assert allocation.load_contributions_mw(start_mw, end_mw, 600) == pytest.approx([600, 0])
    assert allocation.allocation_mw(np.array([-5.0, 5.0])).tolist() == [0, 5]
