"""The histogram method and mosaic quantile regression over rolling samples.

Errors are signed as they move net load, and the downward direction mirrors the upward one, so every regression is at
the upper quantile and every result is a magnitude.
"""

import numpy as np

from rampwatch.engine.arrays import Bools, Floats, Ints
from rampwatch.engine.methods.net_load import NET
from rampwatch.engine.methods.quantile import new_scratch
from rampwatch.engine.methods.samples import Samples
from rampwatch.engine.methods.simplex import PINNED, carry, gather, keep_largest, kernel, solve, standardise


def rolling_percentiles(samples: Samples, windows: Ints, quantiles: tuple[float, ...], pooled: bool = False) -> Floats:
    """MW percentiles of each interval's largest error in each direction, as [direction, quantile, window].

    If `pooled`, each interval's smallest error is an observation too. An empty window gives NaN.

    Source: DMM, Q2 2025 report, Appendix B, "Histogram method".
    """
    out = np.full((2, len(quantiles), len(windows)), np.nan)
    scratch = new_scratch(windows, 0)
    _percentiles(samples.extremes, windows, np.array(quantiles), pooled, scratch[:2], scratch[2:].ravel(), out)
    return out


def rolling_mosaic(samples: Samples, windows: Ints, restart: Bools, edges: Ints, current: Floats, tau: float) -> Floats:
    """Uncapped requirements in MW, as [direction, component or NET, current forecast]. An empty window gives NaN.

    Window `j` serves the columns `edges[j]:edges[j + 1]` of `current`. The solver starts afresh at each `restart`.
    The histogram terms of Equation B.3 only shift the mosaic variable by a constant, so they are left out.

    Source: DMM, Q2 2025 report, Appendix B, Equations B.1 to B.5.
    """
    out = np.full((2, 4, current.shape[1]), np.nan)
    _mosaic(
        samples.forecast,
        samples.extremes,
        samples.noise,
        windows,
        restart,
        edges,
        current,
        tau,
        new_scratch(windows, 5),
        out,
    )
    return out


@kernel
def _percentiles(
    extremes: Floats, windows: Ints, quantiles: Floats, pooled: bool, scratch: Floats, kept: Floats, out: Floats
) -> None:
    values, opposite = scratch[0], scratch[1]
    floors = np.full(2, -np.inf)
    for job in range(len(windows)):
        for direction in range(2):
            n = gather(extremes[direction, NET], windows[job], values)
            if n == 0:
                continue
            n_opposite = gather(extremes[1 - direction, NET], windows[job], opposite) if pooled else 0
            last = n + n_opposite - 1
            deepest = 0.0
            for quantile in quantiles:
                deepest = max(deepest, last * (1 - quantile))
            count = min(int(deepest) + 1, last) + 1
            # The last sample's tail says which values can matter. Where too few lie above it, look at all.
            for floor in (floors[direction], -np.inf):
                for j in range(count):
                    kept[j] = floor
                keep_largest(values, n, 1, 1.0, kept, count)
                keep_largest(opposite, n_opposite, 1, -1.0, kept, count)
                if kept[count - 1] > floor:
                    break
            floors[direction] = kept[count - 1] - 0.3 * (kept[count // 2] - kept[count - 1]) - 1e-6
            for q in range(len(quantiles)):
                depth = last * (1 - quantiles[q])
                j = int(depth)
                out[direction, q, job] = kept[j] + (depth - j) * (kept[min(j + 1, last)] - kept[j])


@kernel
def _mosaic(
    forecast: Floats,
    extremes: Floats,
    noise: Floats,
    windows: Ints,
    restart: Bools,
    edges: Ints,
    current: Floats,
    tau: float,
    scratch: Floats,
    out: Floats,
) -> None:
    bases = np.full((8, 3), PINNED)
    z, squares, y, mosaic = scratch[4], scratch[5], scratch[6], scratch[7:9]
    for job in range(len(windows)):
        window = windows[job]
        n = window[1] - window[0] + window[3] - window[2]
        for k in range(8):
            if restart[job]:
                bases[k, 0] = bases[k, 1] = bases[k, 2] = PINNED
            carry(bases[k], windows[max(job - 1, 0)], window)
        if n == 0:
            continue
        gather(noise, window, scratch[0])
        for component in range(3):
            gather(forecast[component], window, z)
            centre, factor = standardise(z, squares, n)
            for direction in range(2):
                gather(extremes[direction, component], window, y)
                c, b, a = solve(z, squares, y, n, tau, bases[4 * direction + component], scratch)
                total = mosaic[direction]
                for i in range(n):
                    total[i] = (total[i] if component else 0.0) + c + b * z[i] + a * squares[i]
                for t in range(edges[job], edges[job + 1]):
                    now = (current[component, t] - centre) * factor
                    out[direction, component, t] = c + (b + a * now) * now
        for direction in range(2):
            centre, factor = standardise(mosaic[direction], squares, n)
            gather(extremes[direction, NET], window, y)
            c, b, a = solve(mosaic[direction], squares, y, n, tau, bases[4 * direction + NET], scratch)
            for t in range(edges[job], edges[job + 1]):
                now = (out[direction, 0, t] + out[direction, 1, t] + out[direction, 2, t] - centre) * factor
                out[direction, NET, t] = c + (b + a * now) * now
