"""Height of a wire above ground that is straight between points, and the tension at which it just clears.

Over each straight piece the wire comes closest where it runs parallel to it, or else at an end, so nothing is sampled.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from spanwise.mechanics.quantities import Floats, Indices, Metres, Newtons, NewtonsPerMetre, Quantity
from spanwise.mechanics.roots import rising_root
from spanwise.mechanics.wires.catenary import Catenary
from spanwise.mechanics.wires.change_of_state import SLACKEST


@dataclass(frozen=True)
class Profile:
    """Points under one span, or under many in turn. Each span has two or more, at rising distances."""

    distance: Floats
    height: Floats
    """Above the span's first support, so mostly negative."""
    span: Indices
    """The span that each point is under, counting from 0."""

    @classmethod
    def of(cls, distance: Metres, height: Metres) -> "Profile":
        """Under a single span."""
        return cls(np.asarray(distance, dtype=float), np.asarray(height, dtype=float), np.zeros(len(distance), np.intp))

    @cached_property
    def pieces(self) -> Indices:
        """The point at which each straight piece begins."""
        return np.flatnonzero(np.diff(self.span) == 0)

    @cached_property
    def first_piece(self) -> Indices:
        return np.flatnonzero(np.diff(self.span[self.pieces], prepend=-1))


class Closest(NamedTuple):
    """For each span."""

    clearance: Floats
    distance: Floats
    """From the first support."""
    ground: Floats
    """Height of the ground there, above the first support."""


def least_clearance(wire: Catenary, profile: Profile, extra_sag: Metres = 0.0) -> Closest:
    """Where each span comes closest to its ground. `extra_sag` lowers the wire over each point, as point loads do."""
    start, first = profile.pieces, profile.first_piece
    span = profile.span[start]
    near, far = profile.distance[start], profile.distance[start + 1]
    raised = profile.height + extra_sag
    slope = (raised[start + 1] - raised[start]) / (far - near)
    constant, low_point = (np.broadcast_to(values, len(first))[span] for values in (wire.constant, wire.low_point))
    at = np.clip(low_point + constant * np.arcsinh(slope), near, far)
    height = 2 * constant * np.sinh(at / (2 * constant)) * np.sinh((at - 2 * low_point) / (2 * constant))
    gap = height - raised[start] - slope * (at - near)
    least = np.minimum.reduceat(gap, first)
    piece = np.maximum(np.maximum.reduceat(np.arange(len(gap)) * (gap == least[span]), first), first)
    share = (at[piece] - near[piece]) / (far[piece] - near[piece])
    ground = profile.height[start[piece]] * (1 - share) + profile.height[start[piece] + 1] * share
    return Closest(least, at[piece], ground)


def clearing_tension(
    span: Metres, rise: Metres, unit_load: NewtonsPerMetre, profile: Profile, required: Metres, moment: Quantity = 0.0
) -> Newtons:
    """The least horizontal tension at which each span clears: infinite if none does, and 0 if any does.

    `moment` is the beam moment of further loads over each point of the profile, in N·m.
    """
    half_weight = np.broadcast_to(unit_load * span / 2, len(profile.first_piece))

    def shortfall(angle: Floats) -> tuple[Floats, Floats]:
        tension = half_weight / angle
        closest = least_clearance(Catenary(span, rise, tension, unit_load), profile, moment / tension[profile.span])
        drop = closest.distance * rise / span - closest.ground - closest.clearance
        return required - closest.clearance, drop / angle * (1 + angle**2 / 6)

    taut, slack = np.full(len(half_weight), 1e-5), np.full(len(half_weight), SLACKEST)
    never, always = shortfall(taut)[0] > 0, shortfall(slack)[0] < 0
    start = np.where(never | always, np.nan, 0.15)
    angle = rising_root(shortfall, taut, slack, start, tolerance=1e-6)
    return np.select([never, always], [np.inf, 0.0], half_weight / angle)
