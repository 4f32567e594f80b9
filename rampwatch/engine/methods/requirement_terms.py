"""The terms that add up to a test's requirement, in words."""

from collections.abc import Mapping

import numpy as np

from rampwatch.engine.methods.sufficiency import SIGN, TRANSFER_CAPABILITY


def capacity_terms_mw(inputs: Mapping[str, float], direction: str, *, intertie_uncertainty: bool) -> dict[str, float]:
    """One interval's terms in MW, each signed as it enters the requirement. A NaN input gives a NaN term.

    Source: DMM, Q2 2025 report, Appendix A, Equation A.1.
    """
    sign = SIGN[direction]
    terms = {
        "Load forecast": sign * inputs["load_mw"],
        "Base exports": sign * inputs["export_base_mw"],
        "Base imports": -sign * inputs["import_base_mw"],
        "Base generation": -sign * inputs["generation_base_mw"],
    }
    if intertie_uncertainty:
        terms["Intertie uncertainty"] = inputs[f"intertie_uncertainty_{direction}_mw"]
    return terms


def flexibility_terms_mw(inputs: Mapping[str, float], direction: str) -> dict[str, float]:
    """One interval's terms in MW, each signed as it enters the requirement. A NaN input gives a NaN term.

    The diversity benefit and credit count only up to the transfer capability, so any excess is added back.

    Source: DMM, Q2 2025 report, Appendix A, Equation A.3.
    """
    sign, capability = SIGN[direction], inputs[TRANSFER_CAPABILITY[direction]]
    diversity, credit = inputs[f"diversity_{direction}_mw"], inputs[f"credit_{direction}_mw"]
    return {
        "Load change": sign * inputs["load_change_mw"],
        "Uncertainty": inputs[f"uncertainty_{direction}_mw"],
        "Diversity benefit": -diversity,
        "Credit": -credit,
        "Discount beyond transfer capability": np.maximum(diversity + credit - capability, 0),
        "Undersupply": sign * inputs["undersupply_mw"],
    }
