"""Pin-jointed trusses by the stiffness method: assemble once, factorise once, then solve any number of loads."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from spanwise.mechanics.quantities import Flags, Floats, Indices, Newtons

# A pivot this far below its own stiffness is rounding error: nothing holds that direction.
LOOSE_PIVOT = 1e-11


class MechanismError(ValueError):
    """A node can move without straining any member."""

    def __init__(self, node: int, axis: int) -> None:
        super().__init__(node, axis)
        self.node, self.axis = node, axis

    def __str__(self) -> str:
        return f"the truss is a mechanism: node {self.node} is free to move in {'xyz'[self.axis]}"


class TrussResponse(NamedTuple):
    """The first axis of each array is the load case."""

    displacements: Floats
    forces: Floats
    """Tension is positive."""
    reactions: Floats
    """Acting on the truss."""


class Truss:
    """`nodes` and `fixed` have a row of x, y, z for each node, and `ends` a pair of node indices for each member."""

    def __init__(self, nodes: Floats, ends: Indices, axial_stiffness: Newtons, fixed: Flags) -> None:
        vectors = nodes[ends[:, 1]] - nodes[ends[:, 0]]
        self.lengths: Floats = np.linalg.norm(vectors, axis=1)
        cosines = vectors / self.lengths[:, None]
        freedoms = (3 * ends[:, :, None] + np.arange(3)).ravel()
        self._stretch = sparse.csr_array(
            (np.hstack([-cosines, cosines]).ravel(), freedoms, 6 * np.arange(len(ends) + 1)),
            shape=(len(ends), nodes.size),
        )
        self._springs = axial_stiffness / self.lengths
        self._free = np.flatnonzero(~fixed.ravel())
        free_stretch = self._stretch[:, self._free]
        stiffness = sparse.csc_array(free_stretch.T @ (free_stretch * self._springs[:, None]))
        own = np.maximum(stiffness.diagonal(), 1e-6 * self._springs.min())
        # The trace of extra stiffness lets a mechanism factorise, so that its pivot can name the loose node.
        stiffness = sparse.csc_array(stiffness + sparse.diags_array(own * 1e-15))
        self._factors = splu(
            stiffness, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
        )
        pivots = np.abs(self._factors.U.diagonal()[self._factors.perm_c]) / own
        if pivots.min() < LOOSE_PIVOT:
            raise MechanismError(*divmod(int(self._free[pivots.argmin()]), 3))

    def solve(self, loads: Floats) -> TrussResponse:
        """Response to nodal loads of shape (cases, nodes, 3)."""
        applied = loads.reshape(len(loads), -1).T
        moves = np.zeros_like(applied)
        unbalanced = applied
        for _ in range(2):  # the second pass recovers the digits that a slender tower costs
            moves[self._free] += self._factors.solve(unbalanced[self._free])
            forces = self._springs[:, None] * (self._stretch @ moves)
            unbalanced = applied - self._stretch.T @ forces
        unbalanced[self._free] = 0
        return TrussResponse(moves.T.reshape(loads.shape), forces.T, -unbalanced.T.reshape(loads.shape))
