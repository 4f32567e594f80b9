"""One regression tree, for boosting. Import it where it is used: numba is slow to load."""

from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from rampwatch.engine.arrays import Floats, Ints

BINS = 32
Bins = NDArray[np.uint8]

# One integer holds a sum in its high bits and a count in its low ones, so that one addition keeps both.
_COUNT_BITS, _STEP = 20, 2.0**-20
_COUNT = (1 << _COUNT_BITS) - 1


class Sample(NamedTuple):
    """The part of the data that a tree is fitted to."""

    bins: Bins
    """[row, column], gathered so that it stays in the processor's cache."""
    rows: Ints
    columns: Ints


def bin_by_rank(columns: list[Floats], count: int) -> Bins:
    """[column, row]: each value's bin. The first `count` rows fill the bins about equally. Nothing may be missing."""
    binned = np.empty((len(columns), len(columns[0])), np.uint8)
    for bins, values in zip(binned, columns, strict=True):
        single = values.astype(np.float32)
        ordered = np.sort(single[:count:5])
        edges = ordered[np.arange(1, BINS) * len(ordered) // BINS]
        (single > edges[:, None]).view(np.uint8).sum(axis=0, dtype=np.uint8, out=bins)
    return binned


def sample(binned: Bins, rows: Ints, columns: Ints) -> Sample:
    bins = np.empty((len(rows), len(columns)), np.uint8)
    _gather(binned, rows, columns, bins)
    return Sample(bins, rows, columns)


def grow(binned: Bins, part: Sample, target: Floats, depth: int, shrinkage: float) -> Floats:
    """Fit `target`, which has a value for each row of `part`, and return the tree's value at every row of `binned`.

    A leaf's mean is shrunk as if it held `shrinkage` more zeros. `part` has under a million rows, and no target is
    beyond 8 either way.
    """
    packed = ((target / _STEP).astype(np.int64) << _COUNT_BITS) + 1
    node = np.ones(binned.shape[1], np.uint8)  # The children of node n are 2n and 2n + 1.
    totals = np.zeros(2 << depth, np.int64)
    totals[1] = packed.sum()
    _split(binned, *part, packed, shrinkage, node, totals, np.zeros((1 << depth, len(part.columns), BINS), np.int64))
    return ((totals >> _COUNT_BITS) * _STEP / ((totals & _COUNT) + shrinkage)).take(node)


# Indices are unsigned in the inner loops, which spares numba the check for negative ones.
@njit(cache=True, nogil=True)
def _gather(binned: Bins, rows: Ints, columns: Ints, bins: Bins) -> None:
    for first in range(0, len(rows), 256):
        for c in range(len(columns)):
            column = binned[columns[c]]
            for j in range(first, min(first + 256, len(rows))):
                bins[np.uint64(j), c] = column[np.uint64(rows[np.uint64(j)])]


@njit(cache=True, nogil=True, error_model="numpy")
def _split(
    binned: Bins,
    bins: Bins,
    rows: Ints,
    columns: Ints,
    packed: Ints,
    shrinkage: float,
    node: Bins,
    totals: Ints,
    sums: Ints,
) -> None:
    """Level by level, fills each node's total and its `sums` [node, column, bin], and moves each row to its leaf."""
    first = 1
    while first < len(sums):
        # Only the smaller child is added up. The other is what remains of their parent.
        for j in range(len(rows)):
            at = node[np.uint64(rows[j])]
            if first == 1 or _is_smaller(totals, np.int64(at)):
                value = packed[j]
                for c in range(len(columns)):
                    sums[at, c, bins[j, c]] += value
        for parent in range(first, 2 * first):
            is_rest, total = first > 1 and not _is_smaller(totals, parent), totals[parent]
            best, column, edge, best_left = _fit(total, shrinkage), 0, BINS, total
            for c in range(len(columns)):
                left = 0
                for place in range(BINS):
                    if is_rest:
                        sums[parent, c, place] = sums[parent >> 1, c, place] - sums[parent ^ 1, c, place]
                    left += sums[parent, c, place]
                    fit = _fit(left, shrinkage) + _fit(total - left, shrinkage)
                    if fit > best:
                        best, column, edge, best_left = fit, columns[c], place, left
            totals[2 * parent], totals[2 * parent + 1] = best_left, total - best_left
            _send_down(node, binned[column], np.uint8(parent), np.uint8(edge))
        first *= 2


@njit(cache=True, nogil=True)
def _send_down(node: Bins, column: Bins, parent: np.uint8, edge: np.uint8) -> None:
    for row in range(len(node)):
        child = np.uint8(2 * parent + (column[row] > edge))
        node[row] = child if node[row] == parent else node[row]


@njit(cache=True, nogil=True)
def _is_smaller(totals: Ints, at: int) -> bool:
    """Than its sibling. Of two that are equal, the left one."""
    return 2 * (totals[at] & _COUNT) + (at & 1) <= 2 * (totals[at ^ 1] & _COUNT)


@njit(cache=True, nogil=True, error_model="numpy")
def _fit(packed: int, shrinkage: float) -> float:
    """The squared error that a leaf removes."""
    return float(packed >> _COUNT_BITS) ** 2 / ((packed & _COUNT) + shrinkage)
