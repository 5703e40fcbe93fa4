"""Pin-jointed trusses by the stiffness method: assemble once, factorise once, then solve any number of loads.

A tower is long and thin, so its stiffness matrix is a narrow band once the nodes are in a good order.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg.lapack import dpbtrf, dpbtrs
from scipy.sparse.csgraph import reverse_cuthill_mckee

from spanwise.mechanics.quantities import Flags, Floats, Indices, Newtons

# A pivot, or a whole shape's stiffness, this far below that of its nodes is rounding error: nothing holds it.
LOOSE_PIVOT, LOOSE_SHAPE = 1e-11, 1e-14
# Members within about 0.2° of a plane lie in it: drawings give coordinates to the millimetre.
FLAT = 1e-5
NARROW_BAND = 16
_PAIRS = np.triu_indices(6)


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


class Holds(NamedTuple):
    """Directions in which no member stiffens a node. In a real tower, bending holds it there."""

    nodes: Indices
    directions: Floats
    tilt: Floats
    """How far the node's members are from square to the direction, in radians."""

    def loaded(self, loads: Floats) -> Flags:
        """Which holds the loads (cases, nodes, 3) push on, by case."""
        at_nodes = loads[:, self.nodes]
        along = np.abs((at_nodes * self.directions).sum(axis=-1))
        return np.asarray(along > (1e-6 + 3 * self.tilt) * np.linalg.norm(at_nodes, axis=-1))


class Layout(NamedTuple):
    """The geometry of a truss, which is kept while its members are resized."""

    lengths: Floats
    cosines: Floats
    ends: Indices
    stretch: sparse.csr_array
    """From the nodes' movements to the members' elongations."""
    free: Indices
    """The free directions, in the order of the band."""
    places: Indices
    """Each node's three places in that order, or −1."""


def _band_order(nodes: Floats, ends: Indices) -> Indices:
    def width(order: Indices) -> int:
        return int(np.abs(np.diff(np.argsort(order)[ends], axis=1)).max())

    upwards = np.argsort(nodes[:, 2], kind="stable")
    if width(upwards) <= NARROW_BAND:
        return upwards
    links = sparse.csr_array((np.ones(len(ends)), (ends[:, 0], ends[:, 1])), shape=(len(nodes), len(nodes)))
    return min(upwards, reverse_cuthill_mckee(links).astype(np.intp), key=width)


def lay_out(nodes: Floats, ends: Indices, fixed: Flags) -> Layout:
    vectors = nodes[ends[:, 1]] - nodes[ends[:, 0]]
    lengths = np.linalg.norm(vectors, axis=1)
    cosines = vectors / lengths[:, None]
    freedoms = (3 * ends[:, :, None] + np.arange(3)).ravel()
    stretch = sparse.csr_array(
        (np.hstack([-cosines, cosines]).ravel(), freedoms, 6 * np.arange(len(ends) + 1)), shape=(len(ends), nodes.size)
    )
    ordered = (3 * _band_order(nodes, ends)[:, None] + np.arange(3)).ravel()
    free = ordered[~fixed.ravel()[ordered]]
    places = np.full(nodes.size, -1)
    places[free] = np.arange(len(free))
    return Layout(lengths, cosines, ends, stretch, free, places.reshape(-1, 3))


def planar_holds(nodes: Floats, ends: Indices, fixed: Flags) -> Holds:
    """The nodes whose members all lie in one plane, or in one line. A node on a single member is left loose."""
    vectors = nodes[ends[:, 1]] - nodes[ends[:, 0]]
    cosines = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
    spread = fixed[:, :, None] * np.eye(3)
    np.add.at(spread, ends, (cosines[:, :, None] * cosines[:, None, :])[:, None])
    sizes, directions = np.linalg.eigh(spread)
    joined = np.bincount(ends.ravel(), minlength=len(nodes)) + fixed.sum(axis=1)
    node, which = np.nonzero((sizes < FLAT) & (joined[:, None] > 1))
    return Holds(node, directions[node, :, which], np.sqrt(np.maximum(sizes[node, which], 0)))


NO_HOLDS = Holds(np.zeros(0, np.intp), np.zeros((0, 3)), np.zeros(0))


class Truss:
    """`nodes` and `fixed` have a row of x, y, z for each node, and `ends` a pair of node indices for each member."""

    def __init__(
        self,
        nodes: Floats,
        ends: Indices,
        axial_stiffness: Newtons,
        fixed: Flags,
        holds: Holds = NO_HOLDS,
        layout: Layout | None = None,
    ) -> None:
        self.layout = layout or lay_out(nodes, ends, fixed)
        self.lengths, self.holds = self.layout.lengths, holds
        self.springs: Floats = axial_stiffness / self.lengths
        self._hold_spring = self.springs.mean()
        band = self._band()
        own = np.maximum(band[0], 1e-6 * self.springs.min())
        self._factor: Floats
        self._factor, failed_at = dpbtrf(band, lower=1) if own.size else (band, 0)
        pivots = self._factor[0] ** 2 / own
        if failed_at or (pivots < LOOSE_PIVOT).any():
            self._loose(failed_at - 1 if failed_at else int(pivots.argmin()))
        if layout is None and own.size:
            self._check_softest_shape(own)

    def _band(self) -> Floats:
        """The lower half of the stiffness matrix, as LAPACK stores a band."""
        layout, held = self.layout, self.holds
        places = layout.places[layout.ends].reshape(-1, 6)
        cosines, springs = np.hstack([-layout.cosines, layout.cosines]), self.springs
        if len(held.nodes):  # a hold is a member with its other end on the ground
            places = np.vstack([places, np.hstack([layout.places[held.nodes], np.full((len(held.nodes), 3), -1)])])
            cosines = np.vstack([cosines, np.tile(held.directions, 2)])
            springs = np.r_[springs, np.full(len(held.nodes), self._hold_spring)]
        first, second = _PAIRS
        column = np.minimum(places[:, first], places[:, second])
        both_free = column >= 0
        below = np.abs(places[:, first] - places[:, second])[both_free]
        terms = (springs[:, None] * cosines[:, first] * cosines[:, second])[both_free]
        depth, size = below.max(initial=0) + 1, len(layout.free)
        return np.bincount(column[both_free] * depth + below, terms, size * depth).astype(float).reshape(size, depth).T

    def _loose(self, place: int) -> None:
        raise MechanismError(*divmod(int(self.layout.free[place]), 3))

    def _check_softest_shape(self, own: Floats) -> None:
        """Rounding can hide a large mechanism from the pivots, but not from inverse iteration."""
        shape = np.zeros(self.layout.places.size)
        shape[self.layout.free] = np.sin(1.0 + np.arange(len(own)) ** 2)
        for _ in range(2):
            shape[self.layout.free] *= own
            shape = self.moves(shape[:, None])[:, 0]
            shape /= np.abs(shape).max()
        held = (shape.reshape(-1, 3)[self.holds.nodes] * self.holds.directions).sum(axis=1)
        energy = self.springs @ (self.layout.stretch @ shape) ** 2 + self._hold_spring * held @ held
        if energy < LOOSE_SHAPE * (own @ shape[self.layout.free] ** 2):
            self._loose(int(np.abs(shape[self.layout.free]).argmax()))

    @cached_property
    def _gather(self) -> sparse.csc_array:
        return self.layout.stretch.T

    def moves(self, applied: Floats) -> Floats:
        """Displacements under loads, both of shape (3 × nodes, cases), good to about ten digits."""
        moves, free = np.zeros(applied.shape), self.layout.free
        if len(free):
            moves[free] = dpbtrs(self._factor, applied[free], lower=1)[0]
        return moves

    def forces(self, moves: Floats) -> Floats:
        """Of shape (members, cases), from displacements of shape (3 × nodes, cases)."""
        return np.asarray(self.springs[:, None] * (self.layout.stretch @ moves))

    def free_part(self, vectors: Floats) -> Floats:
        """Vectors of shape (3 × nodes, cases) without their parts in the fixed and held directions."""
        part = (vectors * (self.layout.places.reshape(-1, 1) >= 0)).reshape(-1, 3, vectors.shape[1])
        if len(self.holds.nodes):
            directions = self.holds.directions[:, :, None]
            along = (part[self.holds.nodes] * directions).sum(axis=1, keepdims=True)
            np.subtract.at(part, self.holds.nodes, along * directions)
        return part.reshape(vectors.shape)

    def solve(self, loads: Floats, slack: Floats | None = None) -> TrussResponse:
        """Response to nodal loads (cases, nodes, 3), with each member shortened by its `slack` (cases, members)."""
        applied = loads.reshape(len(loads), -1).T
        locked = 0.0 if slack is None else self.springs[:, None] * slack.T
        moves = np.zeros(applied.shape)
        unbalanced = applied if slack is None else applied - self._gather @ np.asarray(locked)
        for _ in range(2):  # the second pass recovers the digits that a slender tower costs
            moves += self.moves(self.free_part(unbalanced))
            forces = self.forces(moves) + locked
            unbalanced = applied - self._gather @ forces
        unbalanced[self.layout.free] = 0
        return TrussResponse(moves.T.reshape(loads.shape), forces.T, -unbalanced.T.reshape(loads.shape))
