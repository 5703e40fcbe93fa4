"""Member forces of many towers of one model under many loads, as one matrix product in cache-sized blocks."""

from typing import NamedTuple

import numpy as np

from spanwise.mechanics.quantities import Floats, Indices

BLOCK_VALUES = 65_536


class Envelope(NamedTuple):
    """Extremes over all loads, as magnitudes of shape (towers, members)."""

    tension: Floats
    compression: Floats

    def utilisation(self, tension_capacity: Floats, compression_capacity: Floats) -> Floats:
        return np.maximum(self.tension / tension_capacity, self.compression / compression_capacity)


def force_envelope(weights: Floats, influence: Floats) -> Envelope:
    """`weights` (towers, loads, patterns) combines the rows of `influence` (patterns, members)."""
    towers, loads, patterns = weights.shape
    members = influence.shape[1]
    highest, lowest = np.empty((towers, members)), np.empty((towers, members))
    block = max(1, BLOCK_VALUES // (loads * members))
    for start in range(0, towers, block):
        part = slice(start, start + block)
        forces = (weights[part].transpose(1, 0, 2).reshape(-1, patterns) @ influence).reshape(loads, -1, members)
        forces.max(axis=0, out=highest[part])
        forces.min(axis=0, out=lowest[part])
    return Envelope(np.maximum(highest, 0), np.maximum(-lowest, 0))


def first_greatest(values: Floats) -> Indices:
    """Index of the greatest value along the last axis. Mirror images tie, and rounding must not choose among them."""
    greatest = values.max(axis=-1, keepdims=True)
    return np.asarray((values >= greatest - 1e-9 * np.abs(greatest)).argmax(axis=-1))


def governing_loads(
    weights: Floats, influence: Floats, members: Indices, tension_capacity: Floats, compression_capacity: Floats
) -> Indices:
    """Which load uses most of each chosen member. `members` and the capacities have shape (towers, chosen)."""
    forces = influence.T[members] @ weights.transpose(0, 2, 1)
    return first_greatest(np.maximum(forces / tension_capacity[..., None], -forces / compression_capacity[..., None]))
