"""The numba kernels behind `quantile`. Import them where they are used: numba is slow to load.

A simplex on the coefficients: a vertex is a curve through three rows, its basis. Each step lets one
row go and slides along that edge while the pinball loss falls. Consecutive samples share most rows,
so the previous basis is usually optimal or a step away.

The kernels release the GIL, and callers run them in threads: numba's own thread pool is not safe to
enter from the dashboard's concurrent viewers.
"""

import hashlib
import inspect
import sys
from collections.abc import Callable
from typing import TypeVar, cast

import numpy as np
from numba import njit

from rampwatch.engine.arrays import Floats, Ints

_Function = TypeVar("_Function", bound=Callable[..., object])
_SOURCE = hashlib.sha256(inspect.getsource(sys.modules[__name__]).encode()).hexdigest()[:12]

PINNED = -1
"""A basis slot that holds no row: its coefficient stays put, which drops a redundant regressor."""

_JITTER = 1e-9  # Of the typical response. Separates tied rows; the answer uses the true values.
_TILT = 1e-8  # Among tied optima this picks the lowest curve, wherever the search began.
_LOOKAHEAD = 8  # Rows that one step may cross.


def kernel(function: _Function) -> _Function:
    """Compiled once and kept on disk, under a name that changes with this file.

    numba checks only a kernel's own file, so one elsewhere would keep the old code of those that it calls here.
    """
    function.__qualname__ += f"_{_SOURCE}"
    compile_ = njit(cache=True, nogil=True, error_model="numpy", fastmath={"reassoc", "contract", "nsz"})
    return cast(_Function, compile_(function))


@kernel
def rolling(data: Floats, windows: Ints, tau: float, quadratic: bool, scratch: Floats, out: Floats) -> None:
    x1, x2, y, noise = data[0], data[1], data[2], data[3]
    basis = np.full(3, PINNED)
    z1, z2, response = scratch[4], scratch[5], scratch[6]
    for job in range(len(windows)):
        n = gather(x1, windows[job], z1)
        carry(basis, windows[max(job - 1, 0)], windows[job])
        if n == 0:
            continue
        out[job, 3], out[job, 5] = standardise(z1, z2, n)
        if not quadratic:
            gather(x2, windows[job], z2)
            out[job, 4], out[job, 6] = standardise(z2, scratch[7], n)
        gather(y, windows[job], response)
        gather(noise, windows[job], scratch[0])
        out[job, 0], out[job, 1], out[job, 2] = solve(z1, z2, response, n, tau, basis, scratch)


@kernel
def gather(values: Floats, window: Ints, out: Floats) -> int:
    """Copy a window's rows to the front of `out`, where loops over them vectorise."""
    n = 0
    for part in (0, 2):
        source, target = values[window[part] : window[part + 1]], out[n:]
        for i in range(len(source)):
            target[i] = source[i]
        n += len(source)
    return n


@kernel
def carry(basis: Ints, old: Ints, new: Ints) -> None:
    """Renumber a basis for the next window, or clear it if one of its rows has left."""
    for k in range(3):
        if basis[k] == PINNED:
            continue
        head = old[1] - old[0]
        row = old[0] + basis[k] if basis[k] < head else old[2] + basis[k] - head
        if new[0] <= row < new[1]:
            basis[k] = row - new[0]
        elif new[2] <= row < new[3]:
            basis[k] = row - new[2] + new[1] - new[0]
        else:
            basis[0] = basis[1] = basis[2] = PINNED
            return


@kernel
def standardise(x: Floats, squares: Floats, n: int) -> tuple[float, float]:
    """Centre and scale `x` in place. Returns centre and factor; a constant gets the factor 0."""
    centre = spread = 0.0
    for i in range(n):
        centre += x[i]
    centre /= n
    for i in range(n):
        spread += (x[i] - centre) * (x[i] - centre)
    spread = np.sqrt(spread / n)
    factor = 1 / spread if spread > 1e-10 * max(1.0, abs(centre)) else 0.0
    for i in range(n):
        z = (x[i] - centre) * factor
        x[i] = z
        squares[i] = z * z
    return centre, factor


@kernel
def keep_largest(values: Floats, n: int, stride: int, sign: float, kept: Floats, count: int) -> None:
    """Merge `sign * values` into the `count` largest so far, which `kept` holds in falling order."""
    least = kept[count - 1]
    for i in range(0, n, stride):
        value = sign * values[i]
        if value > least:
            j = count - 1
            while j > 0 and kept[j - 1] < value:
                kept[j] = kept[j - 1]
                j -= 1
            kept[j] = value
            least = kept[count - 1]


@kernel
def solve(
    x1: Floats, x2: Floats, y: Floats, n: int, tau: float, basis: Ints, scratch: Floats
) -> tuple[float, float, float]:
    """Optimal coefficients for the first `n` rows of scaled regressors. Updates `basis`."""
    noise, jittered, residual, small = scratch[0], scratch[1], scratch[2], scratch[3]
    size = variation = 0.0
    for i in range(n):
        size += y[i] * y[i]
        variation += abs(y[i] - y[0])
    if variation == 0:
        return y[0], 0.0, 0.0
    jitter = _JITTER * np.sqrt(size / n)
    for _attempt in range(3):
        for i in range(n):
            jittered[i] = y[i] + jitter * noise[i]
        if abs(_edges(x1, x2, basis)[3]) < 1e-9:
            basis[0] = basis[1] = basis[2] = PINNED
        start = _rough_quantile(y, n, tau, small) if basis[0] == PINNED else 0.0
        if _descend(x1, x2, jittered, n, tau, start, basis, residual, small):
            return _through(x1, x2, y, start, basis)
        # Rounding has outweighed the jitter and the search went in a circle.
        jitter *= 30
        basis[0] = basis[1] = basis[2] = PINNED
    raise ArithmeticError("the quantile regression did not converge")


@kernel
def _rough_quantile(y: Floats, n: int, tau: float, kept: Floats) -> float:
    stride, sign = n // 1024 + 1, 1.0 if tau > 0.5 else -1.0
    count = int(min(tau, 1 - tau) * (n // stride)) + 1
    for j in range(count):
        kept[j] = -np.inf
    keep_largest(y, n, stride, sign, kept, count)
    return float(sign * kept[count - 1])


Triple = tuple[float, float, float]


@kernel
def _edges(x1: Floats, x2: Floats, basis: Ints) -> tuple[Triple, Triple, Triple, float]:
    """Columns of the basis matrix's inverse (the edges that leave the vertex), and its determinant."""
    a, b, c = (1.0, 0.0, 0.0) if basis[0] == PINNED else (1.0, x1[basis[0]], x2[basis[0]])
    d, e, f = (0.0, 1.0, 0.0) if basis[1] == PINNED else (1.0, x1[basis[1]], x2[basis[1]])
    g, h, i = (0.0, 0.0, 1.0) if basis[2] == PINNED else (1.0, x1[basis[2]], x2[basis[2]])
    # Measured from the first row, so that rows close together lose no digits.
    e, f, h, i = e - d * b, f - d * c, h - g * b, i - g * c
    det = e * i - f * h
    u1, u2, v1, v2 = i / det, -h / det, -f / det, e / det
    w1, w2 = -d * u1 - g * v1, -d * u2 - g * v2
    return (a - b * w1 - c * w2, w1, w2), (-b * u1 - c * u2, u1, u2), (-b * v1 - c * v2, v1, v2), det


@kernel
def _through(x1: Floats, x2: Floats, y: Floats, start: float, basis: Ints) -> Triple:
    """The curve through the basis rows."""
    _, u, v, _ = _edges(x1, x2, basis)
    level = start if basis[0] == PINNED else y[basis[0]]
    p = 0.0 if basis[1] == PINNED else y[basis[1]] - level
    q = 0.0 if basis[2] == PINNED else y[basis[2]] - level
    return level + p * u[0] + q * v[0], p * u[1] + q * v[1], p * u[2] + q * v[2]


@kernel
def _descend(
    x1: Floats, x2: Floats, y: Floats, n: int, tau: float, start: float, basis: Ints, r: Floats, small: Floats
) -> bool:
    """Step from vertex to vertex. True once no edge lowers the loss."""
    next_pin = 0
    for _step in range(200 + n):
        b0, b1, b2 = _through(x1, x2, y, start, basis)
        g0, g1, g2 = -_TILT, -0.31 * _TILT, -0.17 * _TILT
        for i in range(n):
            r[i] = y[i] - b0 - b1 * x1[i] - b2 * x2[i]
            weight = tau if r[i] > 0 else tau - 1
            g0 += weight
            g1 += weight * x1[i]
            g2 += weight * x2[i]
        for k in range(3):
            row = basis[k]
            if row != PINNED:
                weight = tau if r[row] > 0 else tau - 1
                g0, g1, g2 = g0 - weight, g1 - weight * x1[row], g2 - weight * x2[row]
                r[row] = np.inf  # Never crossed.
        w, u, v, _ = _edges(x1, x2, basis)
        edges = (w, u, v)

        while next_pin < 3 and basis[next_pin] != PINNED:
            next_pin += 1
        leaving, slope, sign = -1, 0.0, 1.0
        for k in range(3):
            d0, d1, d2 = edges[k]
            pull = g0 * d0 + g1 * d1 + g2 * d2
            if k == next_pin:
                leaving, slope, sign = k, -abs(pull), 1.0 if pull > 0 else -1.0
                next_pin += 1
                break
            rate = min(1 - tau - pull, tau + pull)
            rounding = 4e-15 * n * (abs(d0) + abs(d1) + abs(d2))
            if basis[k] != PINNED and rate < min(slope, -rounding):
                leaving, slope, sign = k, rate, 1.0 if pull > 0.5 - tau else -1.0
        if leaving < 0:
            return True
        d0, d1, d2 = edges[leaving]
        entering = _line_search(x1, x2, r, n, sign * d0, sign * d1, sign * d2, slope, small)
        if entering >= 0:
            basis[leaving] = entering
        elif basis[leaving] != PINNED:
            return False
    return False


@kernel
def _line_search(
    x1: Floats, x2: Floats, r: Floats, n: int, d0: float, d1: float, d2: float, slope: float, small: Floats
) -> int:
    """The row at which the loss stops falling along an edge, or -1 if the edge moves no row."""
    nearness, rows = small[:_LOOKAHEAD], small[_LOOKAHEAD:]
    for j in range(_LOOKAHEAD):
        nearness[j] = 0.0
    negligible, least = 1e-11 * (abs(d0) + abs(d1) + abs(d2)), 0.0
    for i in range(n):
        # A row is crossed after a step of residual / move; a residual of 0 counts as below the curve.
        r[i] = (d0 + d1 * x1[i] + d2 * x2[i]) / (r[i] if r[i] != 0 else -1e-300)
    for i in range(n):
        if r[i] > least and abs(d0 + d1 * x1[i] + d2 * x2[i]) > negligible:
            j = _LOOKAHEAD - 1
            while j > 0 and nearness[j - 1] < r[i]:
                nearness[j], rows[j] = nearness[j - 1], rows[j - 1]
                j -= 1
            nearness[j], rows[j] = r[i], i
            least = nearness[_LOOKAHEAD - 1]
    entering = -1
    for j in range(_LOOKAHEAD):
        if nearness[j] == 0:
            break
        entering = int(rows[j])
        slope += abs(d0 + d1 * x1[entering] + d2 * x2[entering])
        if slope >= 0:
            break
    return entering
