"""Forces in many towers of one model under many loadings, as weighted sums of its answers to unit loads.

A matrix product would write every force out and read it twice more for the extremes, and most weights are zero. One
compiled pass that keeps only the extremes is faster.
"""

from typing import NamedTuple

import numpy as np

from spanwise.mechanics.quantities import Floats, Indices
from spanwise.mechanics.towers.compiled import compiled

TERMS = 5
"""How many patterns the kernel adds in one pass."""


class Envelope(NamedTuple):
    """Extremes over all loadings, of shape (towers, columns). Tension is positive."""

    highest: Floats
    lowest: Floats

    def utilisation(self, tension_capacity: Floats, compression_capacity: Floats) -> Floats:
        return np.maximum(self.highest / tension_capacity, self.lowest / -compression_capacity)


def responses(weights: Floats, influence: Floats) -> Floats:
    """`weights` (towers, loadings, patterns) combines the first rows of `influence` (patterns, columns)."""
    patterns = weights.shape[-1]
    return (weights.reshape(-1, patterns) @ influence[:patterns]).reshape(*weights.shape[:-1], influence.shape[1])


@compiled
def _fill_extremes(weights: Floats, influence: Floats, highest: Floats, lowest: Floats) -> None:
    """Two loadings at a time, so that each value fetched from `influence` is used twice."""
    towers, loadings, patterns = weights.shape
    columns = influence.shape[1]
    sum_x, sum_y = np.zeros(columns), np.zeros(columns)
    x, y, rows = np.zeros(patterns + TERMS), np.zeros(patterns + TERMS), np.zeros(patterns + TERMS, np.intp)
    for tower in range(towers):
        high, low, unknown = highest[tower], lowest[tower], False
        for loading in range(0, loadings, 2):
            count = 0
            for pattern in range(patterns):
                one, other = weights[tower, loading, pattern], weights[tower, min(loading + 1, loadings - 1), pattern]
                if one != 0 or other != 0:
                    x[count], y[count], rows[count] = one, other, pattern
                    count, unknown = count + 1, unknown or np.isnan(one + other)
            for spare in range(count, count + TERMS):
                x[spare], y[spare], rows[spare] = 0.0, 0.0, 0
            for at in range(0, max(count, 1), TERMS):
                xp, xq, xr, xs, xt = x[at], x[at + 1], x[at + 2], x[at + 3], x[at + 4]
                yp, yq, yr, ys, yt = y[at], y[at + 1], y[at + 2], y[at + 3], y[at + 4]
                p, q, r = influence[rows[at]], influence[rows[at + 1]], influence[rows[at + 2]]
                s, t = influence[rows[at + 3]], influence[rows[at + 4]]
                is_last = at + TERMS >= count
                for i in range(0 if is_last else columns):
                    one = sum_x[i] + xp * p[i] + xq * q[i] + xr * r[i] + xs * s[i] + xt * t[i]
                    other = sum_y[i] + yp * p[i] + yq * q[i] + yr * r[i] + ys * s[i] + yt * t[i]
                    sum_x[i], sum_y[i] = one, other
                for i in range(columns if is_last else 0):
                    one = sum_x[i] + xp * p[i] + xq * q[i] + xr * r[i] + xs * s[i] + xt * t[i]
                    other = sum_y[i] + yp * p[i] + yq * q[i] + yr * r[i] + ys * s[i] + yt * t[i]
                    more, less = (one if one > other else other), (one if one < other else other)
                    sum_x[i] = sum_y[i] = 0.0
                    high[i], low[i] = (more if more > high[i] else high[i]), (less if less < low[i] else low[i])
        if unknown:
            for i in range(columns):
                high[i] = low[i] = np.nan


def force_envelope(weights: Floats, influence: Floats) -> Envelope:
    """The extremes of `responses`, without ever holding them all. A tower with a NaN weight gets NaN."""
    shape = len(weights), influence.shape[1]
    if weights.shape[-1] > len(influence):
        raise ValueError("there are more weights than patterns")
    envelope = Envelope(np.full(shape, -np.inf), np.full(shape, np.inf))
    _fill_extremes(np.ascontiguousarray(weights), np.ascontiguousarray(influence), *envelope)
    return envelope


def first_greatest(values: Floats) -> Indices:
    """Index of the greatest value along the last axis. Mirror images tie, and rounding must not choose among them."""
    greatest = values.max(axis=-1, keepdims=True)
    return np.asarray((values >= greatest - 1e-9 * np.abs(greatest)).argmax(axis=-1))


def chosen_responses(weights: Floats, influence: Floats, columns: Indices) -> Floats:
    """Of shape (towers, chosen, loadings), for `columns` of shape (towers, chosen)."""
    return np.asarray(influence[: weights.shape[-1]].T[columns] @ weights.transpose(0, 2, 1))
