"""Newton's method for many chains of spans at once, each a banded system of its own.

The equations are the gradient of a convex energy, so there is one solution and every matrix is positive definite.
A step is shortened until no force in its chain changes by more than half, which keeps tensions positive and stops a
string from being thrown from side to side. Each chain's result is kept from the step that solves it, so none depends on
the other chains.
"""

from itertools import pairwise, starmap
from typing import Protocol

import numpy as np
from scipy.linalg import lapack

from spanwise.mechanics.quantities import Flags, Floats
from spanwise.mechanics.wires.arrays import BLOCK, take

LARGEST_CHANGE = 0.5
MAX_STEPS = 150
SLACK_STRING_N = 2.0
"""A string's net force is rounded off below this, so that one which carries nothing still has a direction."""
PINNED = 1e30
"""A diagonal term that holds its unknown still."""


class Chains(Protocol):
    """A dataclass of arrays, whose last axis runs through one chain after another."""

    @property
    def last(self) -> Flags:
        """Where each chain ends."""

    def newton_step(self, forces: Floats) -> tuple[Floats, Floats]:
        """The step, and the share by which it changes the forces at each element."""


def settle(chains: Chains, start: Floats, tolerance: float) -> Floats:
    """The forces in equilibrium, with NaN throughout a chain that did not get there."""
    ends = np.flatnonzero(chains.last) + 1
    cuts = np.r_[0, ends[np.diff(ends // (2 * BLOCK), append=-1) != 0]]
    settled = np.full(start.shape, np.nan)
    with np.errstate(all="ignore"):  # a chain that overflows is given up, and reported by the caller
        for block in starmap(slice, pairwise(cuts)):
            _settle_block(take(chains, block), start[..., block], tolerance, settled[..., block])
    return settled


def _settle_block(chains: Chains, forces: Floats, tolerance: float, settled: Floats) -> None:
    place, going = np.arange(forces.shape[-1]), np.ones(forces.shape[-1], bool)
    for _ in range(MAX_STEPS):
        step, change = chains.newton_step(forces)
        ends = np.flatnonzero(chains.last) + 1
        sizes = np.diff(ends, prepend=0)
        worst = np.repeat(np.maximum.reduceat(change, ends - sizes), sizes)
        forces = forces + step * np.minimum(1, LARGEST_CHANGE / worst)
        done = np.flatnonzero(going & (worst <= tolerance))
        settled[..., place[done]] = take(forces, done)
        going &= worst > tolerance
        if not going.any():
            return
        if going.mean() < 0.6:  # dropping a few solved chains would cost more than carrying them
            chains, forces, place, going = take((chains, forces, place, going), np.flatnonzero(going))


def solve_bands(bands: Floats, right_side: Floats) -> Floats:
    """Solve a symmetric system. Row i of `bands` is its diagonal term and those to the right of it.

    An equation that is not finite, or not positive, gives NaN and spoils no other chain. Both arrays are changed.
    """
    spoilt = ~np.isfinite(bands @ np.ones(bands.shape[1]) + right_side)
    while True:
        if spoilt.any():
            bands[spoilt], bands[spoilt, 0], right_side[spoilt] = 0.0, PINNED, 0.0
        if bands.shape[1] == 2 and len(bands) > 1:
            *_, solution, failed = lapack.dptsv(bands[:, 0], bands[:-1, 1], right_side)
        else:
            _, solution, failed = lapack.dpbsv(bands.T, right_side, lower=1)
        if not failed:
            return np.where(spoilt, np.nan, solution)
        if spoilt[failed - 1]:  # even pinned, so the cause is the equations before it
            spoilt[max(failed - bands.shape[1], 0) : failed] = True
        spoilt[failed - 1] = True
