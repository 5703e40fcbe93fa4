"""Interpolation over the wind-speed bins.

The bins are geometric, so a change of tension or of Weibull scale only slides a span's 96 values along one curve.
Nodes are fixed, and a row is solved when first needed, so a value never depends on what else was looked up.
"""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from spanwise.mechanics.quantities import Floats, Indices, Quantity

BINS = 96
SPEED_EDGES = np.geomspace(0.5, 10.0, BINS + 1)
SPEEDS = np.sqrt(SPEED_EDGES[1:] * SPEED_EDGES[:-1])
BIN_STEP = float(np.log(SPEED_EDGES[1] / SPEED_EDGES[0]))
ROWS_AT_ONCE = 16

Singles = NDArray[np.float32]


def single(values: Quantity) -> Singles:
    """Tables hold single precision, which is far finer than their cells and twice as fast to work in."""
    return np.asarray(values, np.float32)


class SlidingTable:
    """Bilinear interpolation of a function of one parameter and of the bins' speeds times a factor."""

    def __init__(
        self,
        solve: Callable[[Floats, Floats], Floats],
        parameters: tuple[float, float],
        step: float,
        factors: tuple[float, float],
        tolerance: Callable[[Floats], Floats] | None = None,
    ) -> None:
        """`solve` takes values of the parameter and the edges of bins, and gives a row of bins for each value.

        `tolerance` gives the error that each value may have. Where the table bends more, a span is outside it.
        """
        self._solve, self._start, self._step, self._tolerance = solve, parameters[0], step, tolerance
        self._first_shift = int(np.floor(np.log(factors[0]) / BIN_STEP))
        self._shifts = int(np.ceil(np.log(factors[1]) / BIN_STEP)) - self._first_shift
        self._edges = SPEED_EDGES[0] * np.exp(BIN_STEP * (self._first_shift + np.arange(self._shifts + BINS + 1)))
        self._solved = np.zeros(int((parameters[1] - parameters[0]) / step + 1) // ROWS_AT_ONCE + 1, bool)
        self._values = np.empty((len(self._solved) * ROWS_AT_ONCE, self._shifts + BINS), np.float32)
        self._windows = sliding_window_view(self._values, BINS + 1, axis=1)
        self._rough = np.zeros((len(self._values), self._shifts), bool)

    def _solve_rows(self, first: int, last: int) -> None:
        for block in range(first // ROWS_AT_ONCE, last // ROWS_AT_ONCE + 1):
            if not self._solved[block]:
                self._solve_block(np.arange(block * ROWS_AT_ONCE, (block + 1) * ROWS_AT_ONCE))
                self._solved[block] = True

    def _solve_block(self, rows: Indices) -> None:
        if not self._tolerance:
            self._values[rows] = self._solve(self._start + self._step * rows, self._edges)
            return
        padded = self._solve(self._start + self._step * np.r_[rows[0] - 1, rows, rows[-1] + 1], self._edges)
        values = padded[1:-1]
        bend = np.abs(np.diff(padded, 2, axis=0)) + np.pad(np.abs(np.diff(values, 2, axis=1)), [(0, 0), (1, 1)], "edge")
        self._values[rows] = values
        self._rough[rows] = sliding_window_view(bend / 8 > self._tolerance(values), BINS + 1, axis=1).any(axis=2)

    def __call__(self, parameter: Quantity, factor: Floats) -> Quantity:
        """Each span's bins, or NaN if it is outside the table. `parameter` has a column for each bin, or just one."""
        row, shift = parameter - self._start, np.log(factor) / BIN_STEP - self._first_shift
        row *= 1 / self._step
        inside = (shift >= 0) & (shift < self._shifts)
        least, most = row.min(), row.max()
        if not (least >= 0 and most < len(self._values) - 1):
            inside &= ((row >= 0) & (row < len(self._values) - 1)).all(axis=1)
        if not inside.all():
            values: Singles = np.full((len(row), BINS), np.nan, np.float32)
            if inside.any():
                values[inside] = self(parameter[inside], factor[inside])
            return values
        whole, left = np.floor(row), shift.astype(np.intp)
        self._solve_rows(int(least), int(most) + 1)
        row -= whole
        up, along = single(row), single(shift - left)[:, None]
        if row.shape[1] == 1:
            low = whole[:, 0].astype(np.intp)
            both = _between(self._windows[low, left], self._windows[low + 1, left], up)
            values = _between(both[:, :-1], both[:, 1:].copy(), along)
            values[self._rough[low, left] | self._rough[low + 1, left]] = np.nan
            return values
        width, flat = self._values.shape[1], self._values.ravel()
        whole *= width
        whole += single(left)[:, None]
        whole += single(np.arange(BINS))
        at = whole.astype(np.intp)
        # Every place is inside the table, so nothing wraps: that mode is only numpy's fastest.
        corners = [flat[to:].take(at, mode="wrap") for to in (0, 1, width, width + 1)]
        return _between(_between(corners[0], corners[1], along), _between(corners[2], corners[3], along), up)


def _between(start: Singles, end: Singles, share: Singles) -> Singles:
    """Overwrites `end`."""
    end -= start
    end *= share
    end += start
    return end
