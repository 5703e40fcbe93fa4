"""The section method: member forces of a square tapered body from statics alone, as a check on the stiffness method.

Cut a panel and take moments about the point where the legs would meet. Only the diagonals resist there, so their force
follows from the loads above the cut. Moments about the diagonals' crossing give the legs. `taper` is the growth of the
width per metre downwards.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from spanwise.mechanics.quantities import Floats, Indices, Metres, Newtons, Quantity, Ratio

SQUARE_WITHIN = 2e-3


class BodyPanel(NamedTuple):
    bottom: float
    top: float
    bottom_width: float
    top_width: float
    centre: Floats
    legs: Indices
    diagonals: Indices
    """In pairs, face by face."""

    @property
    def taper(self) -> float:
        return (self.bottom_width - self.top_width) / (self.top - self.bottom)

    @property
    def diagonal_length(self) -> float:
        sideways, inwards = (self.bottom_width + self.top_width) / 2, (self.bottom_width - self.top_width) / 2
        return float(np.linalg.norm([sideways, inwards, self.top - self.bottom]))

    @property
    def crossing(self) -> float:
        """The level at which the diagonals cross."""
        return self.bottom + (self.top - self.bottom) * self.bottom_width / (self.bottom_width + self.top_width)

    def width_at(self, level: Metres) -> Metres:
        """Between the legs, carried straight on."""
        return self.top_width + self.taper * (self.top - level)


def leg_force(moment: Quantity, width: Metres, taper: Ratio) -> Newtons:
    """The moment and the width are those at the level where the diagonals cross."""
    return moment * np.sqrt(1 + taper**2 / 2) / (2 * width)


def diagonal_force(moment: Quantity, panel: BodyPanel, crossed: bool = True) -> Newtons:
    """`moment` is ΣP·b of horizontal loads, taper·ΣV·x of vertical loads off the axis, or a torque."""
    return moment * panel.diagonal_length / ((4 if crossed else 2) * panel.top_width * panel.bottom_width)


def waist_force(leg_vertical: Newtons, taper_below: Ratio, taper_above: Ratio) -> Newtons:
    """In the horizontal between two equally loaded legs, where their slope changes, if no diagonal shares it."""
    return leg_vertical * (taper_below - taper_above) / 2


def plan_bracing_force(pull: Newtons, reach: Metres, width: Metres, depth: Metres) -> Newtons:
    """In crossed plan bracing under a cross-arm that is pulled along the line at `reach` from the tower's axis."""
    return pull * np.hypot(width, depth) * (reach - width) / (4 * width * depth)


def body_panels(nodes: Floats, ends: Indices) -> list[BodyPanel]:
    """The panels that the method fits: four legs and eight crossed diagonals between two level, concentric squares."""
    low, high = np.sort(nodes[ends, 2], axis=1).T
    upward = np.where((nodes[ends[:, 0], 2] > nodes[ends[:, 1], 2])[:, None], ends[:, ::-1], ends)
    panels = []
    for bottom, top in pairwise(np.unique(nodes[:, 2]).tolist()):
        cut = np.flatnonzero((low <= bottom) & (high >= top))
        if len(cut) != 12 or np.ptp(low[cut]) or np.ptp(high[cut]):
            continue
        centre = nodes[upward[cut], :2].mean(axis=(0, 1))
        plan = nodes[upward[cut], :2] - centre
        halves = np.abs(plan).mean(axis=(0, 2))
        turns = (np.sign(plan[:, 0]) != np.sign(plan[:, 1])).sum(axis=1)
        square = np.abs(np.abs(plan) - halves[:, None]).max() < SQUARE_WITHIN < halves.min()
        if square and np.bincount(turns).tolist() == [4, 8]:
            face = np.sign(plan).sum(axis=1) @ [1, 2]
            diagonals = cut[turns == 1][np.argsort(face[turns == 1], kind="stable")]
            panels.append(BodyPanel(bottom, top, 2 * halves[0], 2 * halves[1], centre, cut[turns == 0], diagonals))
    return panels


def panel_forces(panel: BodyPanel, nodes: Floats, loads: Floats) -> tuple[Floats, Floats]:
    """The greatest force in a leg and in a diagonal, in size, for each of the loads (cases, nodes, 3)."""
    above = nodes[:, 2] >= panel.top
    (x, y), z = (nodes[above, :2] - panel.centre).T, nodes[above, 2]
    fx, fy, fz = loads[:, above].transpose(2, 0, 1)
    arm, widths = z - panel.crossing, panel.width_at(z)
    moments = np.abs(fx @ arm - fz @ x) + np.abs(fy @ arm - fz @ y)
    width = panel.width_at(panel.crossing)
    legs = leg_force(moments + np.abs(fz.sum(axis=1)) * width / 2, width, panel.taper)
    shears = np.abs([fx @ widths + panel.taper * fz @ x, fy @ widths + panel.taper * fz @ y]).max(axis=0)
    return legs, diagonal_force(shears + np.abs(fy @ x - fx @ y), panel)
