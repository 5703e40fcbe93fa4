"""Point loads and strain sets on a span, by the equivalent beam (Kiessling et al., Overhead Power Lines).

A wire sags by M/H and is longer than its chord by ∫Q²dx / 2H², where M and Q are the moment and shear of a beam
under the same loads. The wire's own part is left to the exact catenary; here is only what the further loads add.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from spanwise.mechanics.quantities import Metres, Newtons, NewtonsPerMetre, Quantity, Ratio


class PointLoads(NamedTuple):
    """Equal loads at equal horizontal steps from the first support."""

    number: Quantity = 0
    first: Metres = 0.0
    spacing: Metres = 1.0

    @classmethod
    def evenly(cls, span: Metres, number: Quantity) -> "PointLoads":
        return cls(number, span / (number + 1), span / (number + 1))

    @property
    def centre(self) -> Metres:
        return self.first + (self.number - 1) * self.spacing / 2


class StrainSet(NamedTuple):
    """A strain insulator set at one end of a span: a long rod if rigid, a chain of discs if not."""

    length: Metres = 0.0
    weight: Newtons = 0.0
    """The share of one conductor of the bundle."""
    rigid: Quantity = False


@dataclass(frozen=True)
class ExtraLoads:
    """One span, or an array of them. Methods take the wire's load for each metre of its length, and one point's."""

    span: Metres
    rise: Metres = 0.0
    points: PointLoads = field(default_factory=PointLoads)
    sets: tuple[StrainSet, StrainSet] = (StrainSet(), StrainSet())

    @cached_property
    def cosine(self) -> Ratio:
        return self.span / np.hypot(self.span, self.rise)

    @property
    def rigid_length(self) -> Metres:
        return self.sets[0].length + self.sets[1].length

    @property
    def shares(self) -> tuple[Ratio, Ratio]:
        """How many of the point loads each support carries."""
        second = self.points.number * self.points.centre / self.span
        return self.points.number - second, second

    def _set_moments(self, unit_load: NewtonsPerMetre, upright: bool) -> list[Quantity]:
        """About its own support, of each set less the wire that it stands in for."""
        return [(upright * each.weight - unit_load * each.length) * each.length * self.cosine / 2 for each in self.sets]

    def moment(self, distance: Metres, unit_load: NewtonsPerMetre, point: Newtons, upright: bool = True) -> Quantity:
        """Moment at a distance along the span. Across the line, where the sets' weight plays no part, not `upright`."""
        number, first, spacing = self.points
        behind = np.clip(np.floor((distance - first) / spacing) + 1, 0, number)
        moment = point * (distance * self.shares[0] - behind * (distance - first - (behind - 1) * spacing / 2))
        for each, own, along in zip(
            self.sets, self._set_moments(unit_load, upright), (distance, self.span - distance), strict=True
        ):
            reached = np.minimum(along / np.maximum(each.length * self.cosine, 1e-9), 1)
            moment = moment + own * (reached - along / self.span)
        return moment

    def _plane_integral(self, unit_load: NewtonsPerMetre, point: Newtons, upright: bool) -> Quantity:
        span, spread = self.span, unit_load / self.cosine
        (number, first, spacing), centre = self.points, self.points.centre
        area = number * (centre * (span - centre) - spacing**2 * (number**2 - 1) / 12) / 2
        own = number**2 * (first - centre**2 / span) + spacing * (number - 1) * number * (2 * number - 1) / 6
        moments = self._set_moments(unit_load, upright)
        total = 2 * spread * point * area + point**2 * own - (moments[0] - moments[1]) ** 2 / span
        for each, moment, share in zip(self.sets, moments, self.shares, strict=True):
            reach, weight, wire = each.length * self.cosine, upright * each.weight, unit_load * each.length
            squares = reach * (np.where(each.rigid, 1 / 4, 1 / 3) * weight * (weight - 2 * wire) + wire**2 / 3)
            lever = reach**2 * (np.where(each.rigid, 1 / 4, 1 / 6) * weight - wire / 6)
            total = total + squares + spread * (span * moment - 2 * lever) + 2 * point * share * moment
        return total

    def shear_integral(
        self, unit_load: NewtonsPerMetre, point: Newtons = 0.0, wind: NewtonsPerMetre = 0.0, point_wind: Newtons = 0.0
    ) -> Quantity:
        """What these loads add to ∫Q²dx, weighted for the slope so that it gives the extra length over 2H²."""
        upright, across = self._plane_integral(unit_load, point, True), self._plane_integral(wind, point_wind, False)
        return self.cosine**3 * upright + self.cosine * across
