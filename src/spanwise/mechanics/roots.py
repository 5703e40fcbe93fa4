"""The one root finder: Newton's method, kept inside a bracket."""

from collections.abc import Callable

import numpy as np

from spanwise.mechanics.quantities import Floats, Quantity


def rising_root(
    residual_and_slope: Callable[[Floats], tuple[Floats, Floats]],
    low: Quantity,
    high: Quantity,
    start: Quantity,
    tolerance: float = 1e-11,
    max_steps: int = 120,
) -> Floats:
    """Root of a rising function between `low` and `high`, for every element at once.

    An element is solved when its Newton step, the residual over the slope, is within `tolerance`. One that has no
    root in the bracket never gets there and comes back as NaN, for the caller to report. A solved element stops
    moving, so its value does not depend on its neighbours in the array.
    """
    point = np.asarray(np.clip(start, low, high), dtype=float)
    last_move = np.inf
    with np.errstate(all="ignore"):  # a trial point may overflow; the bracket then takes over
        for _ in range(max_steps):
            residual, slope = residual_and_slope(point)
            step = residual / slope
            solved = (np.abs(step) <= tolerance) & np.isfinite(slope)
            finished = solved | np.isnan(point) | np.isnan(residual)
            if finished.all():
                break
            low = np.where(residual < 0, point, low)
            high = np.where(residual > 0, point, high)
            newton = point - step
            useful = (newton > low) & (newton < high) & (np.abs(step) < 0.75 * last_move)
            moved = np.where(finished, point, np.where(useful, newton, (low + high) / 2))
            last_move, point = np.abs(moved - point), moved
        return np.where(solved, point - step, np.nan)
