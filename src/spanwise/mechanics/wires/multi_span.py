"""Sections whose suspension strings swing, so that each span has its own tension.

The unknown is each span's force at the middle of its arc, in three dimensions. Everything else follows from it in
closed form: the catenary gives the span's chord, and each string, a rigid rod, points along the net force on it. The
chords must fit between the clamps, which gives a block-tridiagonal system.

Arrays have an element for each support, section after section. An element also stands for the span ahead of its
support, so the last of each section has no span. Vectors are (x, y, up) on the first axis.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from spanwise.mechanics.quantities import Celsius, Flags, Floats, Metres, Newtons, NewtonsPerMetre, Quantity, Radians
from spanwise.mechanics.wires.arrays import following, previous
from spanwise.mechanics.wires.catenary import Catenary, swung_catenary
from spanwise.mechanics.wires.elongation import Elongation
from spanwise.mechanics.wires.settling import SLACK_STRING_N, settle, solve_bands

DOWN = np.array([[0.0], [0.0], [-1.0]])
LEVEL = np.array([[1.0], [1.0], [0.0]])


def _dot(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.einsum("in,in->n", first, second))


@dataclass(frozen=True)
class Line:
    """Where the clamps are as strung, and what they hang from. Weights and flexibilities are for one conductor."""

    last: Flags
    span: Floats
    rise: Floats
    bearing: Floats
    """Of the span ahead, anticlockwise from x."""
    string_length: Floats
    """0 for a clamp that is fixed to its support."""
    clamp_weight: Floats
    """Half the string's weight, and all of a counterweight."""
    flexibility: Floats
    """Of the support, horizontally, in m/N."""

    @classmethod
    def of(
        cls,
        spans: Metres,
        rises: Metres = 0.0,
        line_angles: Radians = 0.0,
        string_length: Metres = 0.0,
        string_weight: Newtons = 0.0,
    ) -> "Line":
        """One section between fixed ends, or one for each row of `spans`.

        The last three arguments are one value, or one for each suspension structure. Left turns are positive.
        """
        spans = np.atleast_2d(np.asarray(spans, dtype=float))

        def ahead(values: Quantity, end: float) -> Floats:
            return np.pad(np.broadcast_to(values, spans.shape), ((0, 0), (0, 1)), constant_values=end).ravel()

        def between(values: Quantity) -> Floats:
            return np.pad(np.broadcast_to(values, spans[:, 1:].shape).astype(float), ((0, 0), (1, 1)))

        last, bearing = ahead(0.0, 1.0) > 0, between(line_angles).cumsum(axis=1).ravel()
        strings = between(string_length).ravel(), between(string_weight).ravel() / 2
        return cls(last, ahead(spans, 1.0), ahead(rises, 0.0), bearing, *strings, np.zeros(len(last)))

    def clamp_offsets(self, net_force: Floats) -> tuple[Floats, Floats]:
        """From each string's point of suspension at no load to its clamp; and the size of the net force."""
        size = np.sqrt(_dot(net_force, net_force) + SLACK_STRING_N**2)
        return net_force * (self.string_length / size + LEVEL * self.flexibility), size


class SpanLoads(NamedTuple):
    """Each is one value, or one for each support: that of the span ahead."""

    temperature: Celsius
    vertical: NewtonsPerMetre
    transverse: NewtonsPerMetre = 0.0
    """Square to each span, towards its left."""
    shear_integral: Quantity = 0.0
    """Of point loads and strain sets: see `extra_loads`."""
    end_weights: tuple[Newtons, Newtons] = (0.0, 0.0)
    """What point loads put on the span's first and second clamp."""
    end_winds: tuple[Newtons, Newtons] = (0.0, 0.0)


class SectionState(NamedTuple):
    """NaN throughout a section that was not solved. Span values are also NaN at each section's last support."""

    loads: SpanLoads
    tension: Floats
    """Along the line."""
    average_tension: Floats
    span: Floats
    """Between the clamps as they now hang."""
    rise: Floats
    clamp_offset: Floats
    net_force: Floats
    """On each string's clamp, with half the string's own weight."""

    @property
    def catenary(self) -> Catenary:
        return swung_catenary(self.span, self.rise, self.tension, self.loads.vertical, self.loads.transverse)

    @property
    def uplift(self) -> Flags:
        """Where the wire leaves no load on its string. A real string cannot follow it upwards."""
        return np.asarray(self.net_force[2] > -10 * SLACK_STRING_N)


@dataclass(frozen=True)
class StrungSections:
    """Wire that has been clipped in, so that each span keeps its unstressed length."""

    line: Line
    length: Floats
    rigid_length: Metres
    """Of each span's strain sets."""
    gap: Floats
    """From each point of suspension to the next."""
    force: Floats
    """As strung."""
    weight: NewtonsPerMetre

    @classmethod
    def of(
        cls, line: Line, tension: Newtons, bare: SpanLoads, elongation: Elongation, rigid_length: Metres = 0.0
    ) -> "StrungSections":
        """Strung in calm at one horizontal tension, so that no string leans along the line."""
        with np.errstate(all="ignore"):  # a wire far too slack to hang ends as NaN
            wire = Catenary(line.span, line.rise, tension, bare.vertical)
            east, north = np.cos(line.bearing), np.sin(line.bearing)
            first, second = wire.support_forces
            force = np.stack([tension * east, tension * north, (second - first) / 2])
            chord = np.stack([line.span * east, line.span * north, line.rise])
            strung = cls(line, wire.length - rigid_length, rigid_length, chord, force, bare.vertical)
            # Twice, as the average tension depends a little on the length that is sought.
            for _ in range(2):
                system = strung._system(bare, elongation)
                arc, _, average = system.arc(force)
                stretch = 1 + elongation.strain(average, bare.temperature)[0]
                strung = replace(strung, length=strung.length + (wire.length - arc) / stretch)
            offset = line.clamp_offsets(system.net_force(force, wire.length))[0]
        return replace(strung, gap=chord + offset - following(offset))

    def shifted(self, distance: Metres) -> "StrungSections":
        """After each support has moved so far along the line."""
        ahead = np.stack([np.cos(self.line.bearing), np.sin(self.line.bearing), 0 * self.line.bearing])
        moved = np.broadcast_to(distance, self.line.span.shape)
        return replace(self, gap=self.gap + ahead * (following(moved) - moved))

    def _system(self, loads: SpanLoads, elongation: Elongation) -> "_System":
        line, there = self.line, ~self.line.last
        left = np.stack([-np.sin(line.bearing), np.cos(line.bearing), 0 * line.bearing])
        size = np.hypot(loads.vertical, loads.transverse) * np.ones(len(there))
        first, second = (
            (left * wind + DOWN * weight) * there
            for weight, wind in zip(loads.end_weights, loads.end_winds, strict=True)
        )
        return _System(
            self,
            elongation,
            loads.temperature,
            size,
            (left * loads.transverse + DOWN * loads.vertical) / size,
            loads.shear_integral * (1 + (line.rise / line.span) ** 2),
            DOWN * line.clamp_weight + first + previous(second),
        )

    def solve(self, loads: SpanLoads, elongation: Elongation, start: Newtons | None = None) -> SectionState:
        """The sections under other loads. `start` is a guess at the tensions, such as the ruling span's."""
        system, last = self._system(loads, elongation), self.line.last
        with np.errstate(all="ignore"):
            strung_tension = np.hypot(*self.force[:2])
            scale = (system.unit_load / self.weight) ** 0.6 if start is None else start / strung_tension
            force = settle(system, self.force * scale, tolerance=3e-5)
            arc, _, average = system.arc(force)
            net_force = system.net_force(force, arc)
            offset = self.line.clamp_offsets(net_force)[0]
            chord = np.where(last, np.nan, self.gap + following(offset) - offset)
            span = np.hypot(*chord[:2])
            tension = _dot(force[:2], chord[:2]) / span
        return SectionState(loads, tension, np.where(last, np.nan, average), span, chord[2], offset, net_force)


@dataclass(frozen=True)
class _System:
    strung: StrungSections
    elongation: Elongation
    temperature: Celsius
    unit_load: Floats
    direction: Floats
    shear_integral: Floats
    """Over the square of the slope's cosine, as it is divided by the whole force."""
    clamp_load: Floats

    @property
    def last(self) -> Flags:
        return self.strung.line.last

    def arc(self, force: Floats) -> tuple[Floats, Floats, Floats]:
        """The catenary's length, its rate of change with the force, and the average tension by Simpson's rule."""
        strung, square = self.strung, _dot(force, force)
        half_load, middle = self.unit_load * (strung.length + strung.rigid_length) / 2, np.sqrt(square)
        ends, tilt = square + half_load**2, 2 * half_load * _dot(force, self.direction)
        average = (np.sqrt(ends + tilt) + 4 * middle + np.sqrt(ends - tilt)) / 6
        strain, compliance = self.elongation.strain(average, self.temperature)
        taken_up = self.shear_integral / (2 * square)
        arc = strung.length * (1 + strain) + strung.rigid_length - taken_up
        return arc, strung.length * compliance + 2 * taken_up / middle, average

    def net_force(self, force: Floats, arc: Floats) -> Floats:
        half_load = self.direction * (self.unit_load * arc / 2)
        ahead, behind = (np.where(self.last, 0.0, half_load + sign * force) for sign in (1, -1))
        return np.asarray(ahead + previous(behind) + self.clamp_load)

    def _chord(self, force: Floats, arc: Floats, give: Floats) -> tuple[Floats, Floats]:
        """Each span's chord, and its rate of change with the force, of shape (3, 3, supports)."""
        down, load = self.direction, self.unit_load
        shear = _dot(force, down)
        across = force - shear * down
        tension, half_load = np.sqrt(_dot(across, across)), load * arc / 2
        across /= tension
        first, second = (np.sqrt(tension**2 + (shear + sign * half_load) ** 2) for sign in (1, -1))
        ratio = 2 * half_load / (first + second)
        sideways = 2 * np.arctanh(ratio) / load
        reach, drop = tension * sideways, 2 * shear * ratio / load
        turning = ((shear + half_load) / first - (shear - half_load) / second) / load
        give = give / arc**2
        mixed = give * reach * drop - tension * drop / (first * second)
        rate = across[:, None] * ((give * reach**2 - turning) * across + mixed * down)
        rate += down[:, None] * (mixed * across + (give * drop**2 + turning - sideways) * down)
        for axis in range(3):
            rate[axis, axis] += sideways
        return reach * across + drop * down, rate

    def newton_step(self, forces: Floats) -> tuple[Floats, Floats]:
        line, there = self.strung.line, ~self.last
        arc, give, _ = self.arc(forces)
        chord, rate = self._chord(forces, arc, give)
        net_force = self.net_force(forces, arc)
        offset, size = line.clamp_offsets(net_force)
        misfit = np.where(there, self.strung.gap + following(offset) - offset - chord, 0.0)

        lean = line.string_length / size
        swing = net_force[:, None] * (net_force * (-lean / size**2))
        for axis in range(3):
            swing[axis, axis] += lean + LEVEL[axis] * line.flexibility
        swing_ahead = following(swing)
        diagonal = np.where(there, rate + swing + swing_ahead, np.eye(3)[..., None])
        coupling = np.where(there & following(there), -swing_ahead, 0.0)
        bands = np.zeros((len(there), 3, 6))
        for axis in range(3):
            bands[:, axis, : 3 - axis] = diagonal[axis, axis:].T
            bands[:, axis, 3 - axis : 6 - axis] = coupling[axis].T
        step = np.ascontiguousarray(solve_bands(bands.reshape(-1, 6), misfit.T.ravel()).reshape(-1, 3).T)

        on_string = (step - np.where(previous(there), previous(step), 0.0)) * (line.string_length > 0)
        in_span = np.where(there, _dot(step, step) / _dot(forces[:2], forces[:2]), 0.0)
        return step, np.sqrt(np.maximum(in_span, _dot(on_string, on_string) / size**2))
