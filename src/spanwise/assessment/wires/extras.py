"""The wire spans that carry point loads or strain sets, and the supports that are not rigid."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from spanwise import data
from spanwise.assessment.wires.ground import in_order
from spanwise.assessment.wires.sections import Sections, bundles
from spanwise.mechanics.loads.weather import UnitLoad, Weather, ball_load, tensioning_load
from spanwise.mechanics.quantities import Flags, Floats, Indices
from spanwise.mechanics.towers.model import PHASE
from spanwise.mechanics.wires.arrays import runs, take
from spanwise.mechanics.wires.catenary import Catenary
from spanwise.mechanics.wires.clearance import Profile, least_clearance
from spanwise.mechanics.wires.extra_loads import ExtraLoads, PointLoads, StrainSet
from spanwise.schemas.findings import findings_at
from spanwise.schemas.network import Network

LONGEST_SETS = 0.5
"""Of the span. Beyond this the equivalent beam does not hold."""


@dataclass(frozen=True)
class Extras:
    """One element for each such span. A weather has one element for each section."""

    span: Indices
    section: Indices
    beam: ExtraLoads
    point_weight: Floats
    point_diameter: Floats
    diameter: Floats
    weight: Floats

    def among(self, spans: Indices, sections: Indices) -> "Extras":
        """Those on some of the wire spans, numbered within these spans and sections."""
        own = take(self, np.flatnonzero(np.isin(self.span, spans)))
        return replace(own, span=np.searchsorted(spans, own.span), section=np.searchsorted(sections, own.section))

    def without_points(self) -> "Extras":
        return replace(self, beam=replace(self.beam, points=PointLoads()))

    def loads(self, weather: Weather) -> tuple[UnitLoad, UnitLoad]:
        """On a metre of wire, and on one point load."""
        own = take(weather, self.section)
        drag = data.constants("wires")["ball_drag_coefficient"]
        return tensioning_load(self.diameter, self.weight, own), ball_load(
            self.point_diameter, self.point_weight, drag, own
        )

    def shear_integral(self, weather: Weather) -> Floats:
        wire, point = self.loads(weather)
        return np.asarray(self.beam.shear_integral(wire.vertical, point.vertical, wire.transverse, point.transverse))

    def spread(self, values: Floats, count: int) -> Floats:
        """Over all the wire spans, with 0 on the others."""
        every = np.zeros(count)
        every[self.span] = values
        return every

    @cached_property
    def corners(self) -> Profile:
        """The ends of these spans, and every place between at which the extra moment changes its slope."""
        beam, own = self.beam, np.arange(len(self.span))
        loaded, place = runs(beam.points.number.astype(np.intp))
        first, second = (each.length * beam.cosine for each in beam.sets)
        points = beam.points.first[loaded] + place * beam.points.spacing[loaded]
        distance = np.r_[0 * first, first, beam.span - second, beam.span, points]
        return in_order(np.r_[np.tile(own, 4), loaded], distance, 0 * distance)

    @cached_property
    def _beam_at_corners(self) -> ExtraLoads:
        return take(self.beam, self.corners.span)

    def max_tension(self, swung: Catenary, weather: Weather) -> Floats:
        """In the wire itself, so without the weight of a strain set."""
        wire, point = self.loads(weather)
        along = (point.vertical * wire.vertical + point.transverse * wire.transverse) / np.hypot(*wire)
        ends = (
            np.abs(force + share * along) for force, share in zip(swung.support_forces, self.beam.shares, strict=True)
        )
        return np.asarray(np.hypot(swung.tension, np.maximum(*ends)))

    def sag(self, swung: Catenary, line_tension: Floats, weather: Weather) -> Floats:
        """Greatest sag of these spans in their swung planes, given their catenaries."""
        corners, beam, (wire, point) = self.corners, self._beam_at_corners, take(self.loads(weather), self.corners.span)
        down = beam.moment(corners.distance, wire.vertical, point.vertical)
        across = beam.moment(corners.distance, wire.transverse, point.transverse, upright=False)
        moment = (down * wire.vertical + across * wire.transverse) / np.hypot(*wire)
        share = corners.distance / beam.span
        chord = Profile(share * swung.span[corners.span], share * swung.rise[corners.span], corners.span)
        return -least_clearance(swung, chord, moment / line_tension[corners.span]).clearance


def span_input(network: Network, sections: Sections, column: str) -> Floats:
    """Each wire span's value of an input that has a `shield_` twin."""
    spans = sections.spans
    return np.stack([network.numbers(column), network.numbers(f"shield_{column}")])[spans.wire, spans.row]


def find_extras(network: Network, sections: Sections) -> tuple[Extras, pd.DataFrame]:
    """With a finding on each span whose strain sets had to be left out."""
    spans, bundle = sections.spans, bundles(network, sections.spans)
    rigid, length = network.where("strain_set", "rigid"), network.numbers("insulator_length_m")
    has_set = network.where("function", "strain") & (rigid | network.where("strain_set", "flexible")) & (length > 0)
    ends = spans.row, spans.row + 1
    present = [has_set[rows] & (spans.wire == PHASE) for rows in ends]
    crowded = present[0] * length[ends[0]] + present[1] * length[ends[1]] > LONGEST_SETS * spans.length

    def strain_set(rows: Indices, there: Flags) -> StrainSet:
        return StrainSet(
            there * length[rows], there * network.numbers("insulator_weight_n")[rows] / bundle, rigid[rows]
        )

    def given(column: str, blank: float = 0.0) -> Floats:
        return np.nan_to_num(span_input(network, sections, f"point_load_{column}"), nan=blank)

    sets = strain_set(ends[0], present[0] & ~crowded), strain_set(ends[1], present[1] & ~crowded)
    points = PointLoads(given("count"), given("position_m"), given("spacing_m", 1.0))
    beam, conductors = ExtraLoads(spans.length, spans.rise, points, sets), sections.conductors.take(spans.section)
    every = Extras(
        np.arange(len(bundle)),
        spans.section,
        beam,
        given("n"),
        given("diameter_m"),
        conductors.diameter,
        conductors.weight,
    )
    message = (
        "Its strain sets fill more than half of this span, so they are left out, and its sag and tension are rough. "
        "Check insulator_length_m and the span."
    )
    left_out = findings_at(network.inventory, spans.row[crowded], "span", "strain_sets_left_out", "warning", message)
    return take(every, np.flatnonzero((points.number > 0) | (beam.rigid_length > 0))), left_out


def support_flexibilities(network: Network, sections: Sections) -> tuple[Floats, Floats]:
    """Of each wire span's two supports, for one conductor.

    A strain structure between two sections is rigid: their pulls change together, so it moves far less than under one.
    """
    spans = sections.spans
    flexibility = np.nan_to_num(1 / network.numbers("support_stiffness_n_per_m"))
    is_strain, ahead = network.where("function", "strain"), sections.ahead >= 0
    yields = np.where(is_strain[:, None], ahead != np.roll(ahead, 1, axis=0), ahead & np.roll(ahead, 1, axis=0))
    first, second = (
        bundles(network, spans) * flexibility[rows] * yields[rows, spans.wire] for rows in (spans.row, spans.row + 1)
    )
    return first, second
