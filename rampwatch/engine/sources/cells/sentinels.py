"""Numbers that programs write for a missing value."""

import numpy as np

from rampwatch.engine.arrays import Bools, Floats

_NINES = [float(f"{'9' * digits}{tail}") for digits in range(3, 11) for tail in ("", ".9", ".99", ".999")]
_LIMITS = [32767.0, 32768.0, 65535.0, 2147483647.0, 2147483648.0]
_MARKS = np.array(sorted([-mark for mark in _NINES + _LIMITS] + [mark for mark in _NINES + _LIMITS if mark >= 9999]))
_APART = 3
"""A sentinel is this many times beyond every real value of its sign."""


def found_in(values: Floats, column: str) -> Bools:
    """Runs of nines and integers' limits that stand apart from the column's other values.

    More values only ever clear a number of suspicion, so a file may be tested a block at a time.
    """
    # A sentinel is beyond all else, so it is one of the two extremes if there is any.
    if not np.isin([np.fmin.reduce(values, initial=0), np.fmax.reduce(values, initial=0)], _MARKS).any():
        return np.zeros(len(values), bool)
    is_mark = np.isin(values, _MARKS)
    others = values[~is_mark & ~np.isnan(values)]
    is_low = values < _APART * others.min(initial=0)
    is_high = values > _APART * others.max(initial=0)
    # Alone, -999 or 9999 may well be real; and 9999 is how a limit that never binds is written.
    is_plausible = (values > -9999) & (values < 99999) if not len(others) else np.zeros(len(values), bool)
    is_limit = any(word in column for word in ("capacity", "capability", "cap_"))
    return is_mark & ~is_plausible & (is_low | (is_high & (not is_limit)))
