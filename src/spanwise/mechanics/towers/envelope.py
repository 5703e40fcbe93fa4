"""Forces in many towers of one model under many loadings, as one matrix product in cache-sized blocks."""

from typing import NamedTuple

import numpy as np

from spanwise.mechanics.quantities import Floats, Indices

BLOCK_VALUES = 65_536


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


def force_envelope(weights: Floats, influence: Floats) -> Envelope:
    """The extremes of `responses`, without ever holding them all."""
    towers, loadings, patterns = weights.shape
    columns = influence.shape[1]
    highest, lowest = np.empty((towers, columns)), np.empty((towers, columns))
    block = max(1, BLOCK_VALUES // (loadings * columns))
    room = np.empty((min(block, towers) * loadings, columns))
    for start in range(0, towers, block):
        part = slice(start, start + block)
        chosen = weights[part].transpose(1, 0, 2).reshape(-1, patterns)
        forces = np.matmul(chosen, influence[:patterns], out=room[: len(chosen)]).reshape(loadings, -1, columns)
        forces.max(axis=0, out=highest[part])
        forces.min(axis=0, out=lowest[part])
    return Envelope(highest, lowest)


def first_greatest(values: Floats) -> Indices:
    """Index of the greatest value along the last axis. Mirror images tie, and rounding must not choose among them."""
    greatest = values.max(axis=-1, keepdims=True)
    return np.asarray((values >= greatest - 1e-9 * np.abs(greatest)).argmax(axis=-1))


def chosen_responses(weights: Floats, influence: Floats, columns: Indices) -> Floats:
    """Of shape (towers, chosen, loadings), for `columns` of shape (towers, chosen)."""
    return np.asarray(influence[: weights.shape[-1]].T[columns] @ weights.transpose(0, 2, 1))
