"""One regression tree, for boosting. Import it where it is used: numba is slow to load."""

import numpy as np
from numba import njit

from rampwatch.engine.arrays import Floats, Ints

BINS = 32


@njit(cache=True, nogil=True, error_model="numpy")
def grow(binned: np.ndarray, rows: Ints, columns: Ints, target: Floats, depth: int, shrinkage: float) -> Floats:
    """Fit `target`, which has a value for each of `rows`, and return the tree's value at every row.

    `binned` is [column, row], from 0 to BINS - 1. A leaf's mean is shrunk as if it held `shrinkage` more zeros.
    """
    node = np.zeros(binned.shape[1], np.uint8)
    for level in range(depth):
        nodes = 1 << level
        best_gain, best_column, best_bin = np.zeros(nodes), np.zeros(nodes, np.int64), np.full(nodes, BINS)
        for column in columns:
            sums = np.zeros((nodes, BINS, 2))
            for j in range(len(rows)):
                at, place = node[rows[j]], binned[column, rows[j]]
                sums[at, place, 0] += target[j]
                sums[at, place, 1] += 1
            for at in range(nodes):
                for place in range(1, BINS):
                    sums[at, place, 0] += sums[at, place - 1, 0]
                    sums[at, place, 1] += sums[at, place - 1, 1]
                total, count = sums[at, -1, 0], sums[at, -1, 1]
                for place in range(BINS - 1):
                    left, left_count = sums[at, place, 0], sums[at, place, 1]
                    gain = left**2 / (left_count + shrinkage) + (total - left) ** 2 / (count - left_count + shrinkage)
                    gain -= total**2 / (count + shrinkage)
                    if gain > best_gain[at]:
                        best_gain[at], best_column[at], best_bin[at] = gain, column, place
        for row in range(len(node)):
            at = node[row]
            node[row] = 2 * at + (binned[best_column[at], row] > best_bin[at])

    leaves = np.zeros((1 << depth, 2))
    for j in range(len(rows)):
        leaves[node[rows[j]], 0] += target[j]
        leaves[node[rows[j]], 1] += 1
    values = np.empty(len(node))
    for row in range(len(node)):
        values[row] = leaves[node[row], 0] / (leaves[node[row], 1] + shrinkage)
    return values
