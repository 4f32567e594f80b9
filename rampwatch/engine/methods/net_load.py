"""Net load, and the two directions in which it can be missed."""

import numpy as np

from rampwatch.engine.arrays import Floats

COMPONENTS = ("load", "solar", "wind")
SIGNS = np.array([1.0, -1.0, -1.0])
"""How each component moves net load."""
NET = len(COMPONENTS)
"""The place of net load in an array, after its components."""
DIRECTIONS = ("up", "down")


def net_load(components: Floats) -> Floats:
    """Load minus solar minus wind, along the first axis."""
    return np.asarray(components[0] - components[1] - components[2])
