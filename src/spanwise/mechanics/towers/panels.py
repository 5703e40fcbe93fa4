"""Wind panels from a tower's own members."""

from dataclasses import dataclass

import numpy as np

from spanwise.mechanics.quantities import Floats, Indices
from spanwise.mechanics.towers.model import Names, WindPanels

OUTLINE_SLICES = 16


@dataclass(frozen=True)
class Silhouette:
    """What a tower shows to the wind, whatever its members' sizes."""

    tops: Floats
    panel: Indices
    """The one that holds each member's middle."""
    seen: Floats
    """Each member's length as wind along x and along y sees it."""
    outline: Floats
    """The area within each panel's outline, likewise."""
    ends: Indices
    nodes: int

    def panels(self, names: Names, member_widths: Floats, area_allowance: float) -> WindPanels:
        """The area of one face is taken as half of what the members show."""
        count, areas = len(self.tops), self.seen * (member_widths * area_allowance / 2)[:, None]
        area = np.column_stack([np.bincount(self.panel, areas[:, face], count) for face in (0, 1)]).astype(float)
        places = (self.panel[:, None] * self.nodes + self.ends).ravel()
        shares = np.bincount(places, np.repeat(areas.sum(axis=1), 2), count * self.nodes).reshape(count, -1)
        shares = shares / np.maximum(shares.sum(axis=1, keepdims=True), 1e-300)
        return WindPanels(names, area, area / np.maximum(self.outline, area + 1e-300), shares, self.tops)


def silhouette(nodes: Floats, ends: Indices, attached: Indices, tops: Floats) -> Silhouette:
    first, second = nodes[ends[:, 0]], nodes[ends[:, 1]]
    vectors = np.abs(second - first)
    across = vectors[:, [1, 0]]
    # Bracing in the two faces that lie along the wind hides behind the legs. Cross-arms and peaks stand clear.
    hidden = (across < vectors[:, [0, 1]] / 4) & (vectors[:, [0, 1]] > vectors[:, [2]] / 4)
    hidden &= ~np.isin(ends, attached).any(axis=1, keepdims=True)
    seen = np.where(hidden, 0, np.hypot(across, vectors[:, [2]]))
    panel = np.searchsorted(tops[:-1], (first[:, 2] + second[:, 2]) / 2 + 1e-6, side="right")

    depths = np.diff(tops, prepend=nodes[:, 2].min())
    levels = (tops[:, None] - depths[:, None] * (np.arange(OUTLINE_SLICES) + 0.5) / OUTLINE_SLICES).ravel()
    level, member = np.nonzero((levels[:, None] > first[:, 2]) != (levels[:, None] > second[:, 2]))
    along = (levels[level] - first[member, 2]) / (second[member, 2] - first[member, 2])
    cuts = (first[member] + along[:, None] * (second - first)[member])[:, [1, 0]]
    cut, starts = np.unique(level, return_index=True)
    widths = np.zeros((len(levels), 2))
    if len(cut):
        widths[cut] = np.maximum.reduceat(cuts, starts) - np.minimum.reduceat(cuts, starts)
    outline = widths.reshape(len(tops), -1, 2).mean(axis=1) * depths[:, None]
    return Silhouette(tops, panel, seen, outline, ends, len(nodes))
