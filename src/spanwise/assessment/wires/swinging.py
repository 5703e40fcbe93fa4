"""Some sections with their strings free to swing. Weather is for each section, and results for each span."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from spanwise.assessment.wires.extras import Extras, support_flexibilities
from spanwise.assessment.wires.sections import Sections, bundles
from spanwise.mechanics.loads.weather import Weather, tensioning_load
from spanwise.mechanics.quantities import Floats, Indices
from spanwise.mechanics.towers.model import PHASE
from spanwise.mechanics.wires.arrays import take
from spanwise.mechanics.wires.multi_span import Line, SpanLoads
from spanwise.schemas.network import Network


class SpanEnd(NamedTuple):
    """The support at one end of each wire span, for one conductor."""

    string_length: Floats
    clamp_weight: Floats
    flexibility: Floats
    shift: Floats
    line_angle: Floats


def span_ends(network: Network, sections: Sections) -> tuple[SpanEnd, SpanEnd]:
    spans, hangs = sections.spans, network.where("function", "suspension")
    numbers, bundle, is_phase = network.numbers, bundles(network, spans), spans.wire == PHASE
    on_phase = numbers("insulator_weight_n") / 2 + np.nan_to_num(numbers("counterweight_n"))

    def end(rows: Indices, flexibility: Floats) -> SpanEnd:
        length = np.where(is_phase, numbers("insulator_length_m")[rows], numbers("shield_link_length_m")[rows])
        weight = np.where(is_phase, on_phase[rows], numbers("shield_hardware_weight_n")[rows] / 2)
        shift, angle = np.nan_to_num(numbers("support_shift_m"))[rows], np.radians(numbers("line_angle_deg"))[rows]
        return SpanEnd(length * hangs[rows], weight / bundle, flexibility, shift, angle)

    first, second = support_flexibilities(network, sections)
    return end(spans.row, first), end(spans.row + 1, second)


@dataclass(frozen=True)
class SwingingSections:
    """Arrays in the layout of `multi_span`: an element for each support."""

    line: Line
    supports: SpanEnd
    """With the strings at open ends of the line, which `line` holds still."""
    first_support: Indices
    """Of each span."""
    span: Indices
    """The span ahead of each support; at a section's end, the span behind."""
    section: Indices
    diameter: Floats
    weight: Floats
    """These two are for each section."""

    @classmethod
    def of(
        cls,
        length: Floats,
        rise: Floats,
        section: Indices,
        ends: tuple[SpanEnd, SpanEnd],
        diameter: Floats,
        weight: Floats,
    ) -> "SwingingSections":
        every, last_span = np.arange(len(section)), np.flatnonzero(np.diff(section, append=-1))
        span = np.insert(every, last_span + 1, last_span)
        last = np.diff(span, prepend=-1) == 0
        supports = SpanEnd(*(np.where(last, second[span], first[span]) for first, second in zip(*ends, strict=True)))
        inside = ~last & ~np.roll(last, 1)
        bearing = pd.Series(-supports.line_angle * inside).groupby(section[span]).cumsum().to_numpy()
        line = Line(
            last,
            length[span],
            rise[span],
            bearing,
            supports.string_length * inside,
            supports.clamp_weight,
            supports.flexibility,
        )
        return cls(line, supports, every + section, span, section[span], diameter, weight)

    def on_supports(self, extras: Extras, values: Floats) -> Floats:
        return extras.spread(values, len(self.first_support))[self.span]

    def loads(self, weather: Weather, extras: Extras) -> SpanLoads:
        wire = tensioning_load(self.diameter, self.weight, weather)
        loads = SpanLoads(*take((weather.temperature, *wire), self.section))
        if not len(extras.span):
            return loads
        point = extras.loads(weather)[1]
        first, second = ([self.on_supports(extras, share * force) for force in point] for share in extras.beam.shares)
        return loads._replace(
            shear_integral=self.on_supports(extras, extras.shear_integral(weather)),
            end_weights=(first[0], second[0]),
            end_winds=(first[1], second[1]),
        )
