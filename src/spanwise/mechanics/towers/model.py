"""A tower as the assessment needs it. x is transverse, y runs along the line and z is up.

A linear truss is solved once, for a unit load in each of its load patterns. Every real load case is then a weighted
sum of those answers. The patterns come in this order: x, y and z at each attachment; x on each wind panel; y on each
wind panel; self-weight.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from spanwise.mechanics.quantities import GRAVITY, Flags, Floats, Indices
from spanwise.mechanics.towers.truss import Truss, TrussResponse

STEEL_DENSITY = 7850.0
PHASE, SHIELD = 0, 1

Names = NDArray[np.str_]


@dataclass(frozen=True)
class Members:
    ids: Names
    groups: Names
    ends: Indices
    area: Floats
    modulus: Floats
    tension_capacity: Floats
    compression_capacity: Floats


@dataclass(frozen=True)
class Attachments:
    nodes: Indices
    wires: Indices
    """PHASE or SHIELD."""
    positions: Indices
    """Which of the tower's circuits hangs here, from 0."""
    wire_heights: Floats
    """Height of the clamp above the tower's lowest phase clamp."""


@dataclass(frozen=True)
class WindPanels:
    """`area` and `solidity` have two columns: the face that transverse wind meets, and the one for longitudinal."""

    names: Names
    area: Floats
    solidity: Floats
    shares: Floats
    """The part of each panel's load that each node takes."""


@dataclass(frozen=True)
class TowerModel:
    nodes: Floats
    fixed: Flags
    members: Members
    attachments: Attachments
    panels: WindPanels
    weight_allowance: float = 1.0
    """Weight of the real tower over that of its modelled members."""
    swing_limit: float = np.pi / 2
    """The furthest that a suspension string may swing from plumb."""

    @property
    def height(self) -> float:
        return float(np.ptp(self.nodes[:, 2]))

    @cached_property
    def truss(self) -> Truss:
        return Truss(self.nodes, self.members.ends, self.members.area * self.members.modulus, self.fixed)

    @cached_property
    def node_masses(self) -> Floats:
        halves = self.weight_allowance * STEEL_DENSITY * self.members.area * self.truss.lengths / 2
        return np.bincount(self.members.ends.ravel(), np.repeat(halves, 2), len(self.nodes)).astype(float)

    @cached_property
    def load_patterns(self) -> Floats:
        """Nodal loads of shape (patterns, nodes, 3)."""
        wires, panels = 3 * len(self.attachments.nodes), len(self.panels.names)
        patterns = np.zeros((wires + 2 * panels + 1, len(self.nodes), 3))
        patterns[np.arange(wires), np.repeat(self.attachments.nodes, 3), np.arange(wires) % 3] = 1
        patterns[wires : wires + panels, :, 0] = self.panels.shares
        patterns[wires + panels : -1, :, 1] = self.panels.shares
        patterns[-1, :, 2] = -GRAVITY * self.node_masses
        return patterns

    @cached_property
    def influence(self) -> TrussResponse:
        return self.truss.solve(self.load_patterns)
