"""The sections of one wire and one kind of elongation law, as they were strung, under either section model."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from spanwise.assessment.wires.ruling import RulingSections
from spanwise.assessment.wires.swinging import SwingingSections
from spanwise.mechanics.loads.weather import Weather
from spanwise.mechanics.quantities import Flags, Floats, Indices
from spanwise.mechanics.wires.arrays import choose, take
from spanwise.mechanics.wires.elongation import Elongation, LinearElongation
from spanwise.mechanics.wires.multi_span import SectionState, StrungSections
from spanwise.mechanics.wires.plastic import PlasticElongation, length_before_stretch
from spanwise.mechanics.wires.unbalanced import broken_wire, unbalanced_ice
from spanwise.schemas.wires import CLEARING_RANGE_C

# Close steps where the knee point bends the curve of sag against temperature.
TRIED_TEMPERATURES = np.r_[np.arange(CLEARING_RANGE_C[0], 150, 10), np.linspace(150, CLEARING_RANGE_C[1], 7)]


class Stringing(NamedTuple):
    """The one state of each section that is known."""

    tension: Floats
    weather: Weather
    is_final: Flags


class Hanging(NamedTuple):
    """Each span's tension along the line, and how far apart its clamps then are."""

    tension: Floats
    span: Floats
    rise: Floats


class IcedTensions(NamedTuple):
    """Of each span under unbalanced ice, by where the three iced spans lie."""

    hanging: Hanging
    """It is the middle one."""
    first: Floats
    last: Floats
    before: Floats
    """They begin just after it."""
    after: Floats


class Ageing(NamedTuple):
    final: Elongation
    heaviest: Weather
    """The case with the greatest tension."""
    by_load: Flags


@dataclass(frozen=True)
class WireGroup:
    """Arguments and results are for the group's own sections and spans."""

    sections: Indices
    spans: Indices
    """Their places among all the sections and wire spans."""
    section: Indices
    ruling: RulingSections
    swinging: SwingingSections
    new: LinearElongation | PlasticElongation
    creep_shift: Floats
    stringing: Stringing
    weathers: dict[str, Weather]
    is_multi_span: bool

    def _aged(self, length: Floats) -> Ageing:
        law, everyday = self.new, self.weathers["everyday"]
        if isinstance(law, LinearElongation):
            return Ageing(replace(law, creep_shift=self.creep_shift), everyday, np.zeros(len(length), bool))
        heaviest, greatest = everyday, np.zeros(len(length))
        for weather in self.weathers.values():
            tension = self.ruling.average_tension(length, weather, law)
            heaviest, greatest = choose(tension > greatest, weather, heaviest), np.maximum(tension, greatest)
        crept = self.ruling.average_tension(length, everyday, law.creeping())
        final, by_load = law.final((crept, everyday.temperature), (greatest, heaviest.temperature))
        return Ageing(final, heaviest, by_load)

    @cached_property
    def length(self) -> Floats:
        """Unstressed length of each ruling span."""
        strung, (tension, weather, is_final) = self.ruling.as_strung(), self.stringing
        as_new = strung.length(tension, weather, self.new)
        if not is_final.any():
            return as_new
        aged = length_before_stretch(lambda length: strung.length(tension, weather, self._aged(length).final), as_new)
        return np.where(is_final, aged, as_new)

    @cached_property
    def ageing(self) -> Ageing:
        return self._aged(self.length)

    def _law(self, condition: str) -> Elongation:
        return self.ageing.final if condition == "final" else self.new

    @cached_property
    def _clipped_in(self) -> StrungSections:
        """Bare and new, at the temperature of the known state if that is bare and new too, else the everyday one."""
        known, swinging, strung = self.stringing.weather, self.swinging, self.ruling.as_strung()
        as_known = (strung.load(known) == strung.weight) & ~self.stringing.is_final
        bare = Weather(np.where(as_known, known.temperature, self.weathers["everyday"].temperature))
        tension = strung.tension(self.length, bare, self.new)[swinging.section]
        rigid = swinging.on_supports(strung.extras, strung.extras.beam.rigid_length)
        loads, law = swinging.loads(bare, strung.extras), self._support_laws["initial"]
        return StrungSections.of(swinging.line, tension, loads, law, rigid).shifted(swinging.supports.shift)

    @cached_property
    def _support_laws(self) -> dict[str, Elongation]:
        return {condition: take(self._law(condition), self.swinging.section) for condition in ("initial", "final")}

    @cached_property
    def _span_by_span_final(self) -> Elongation:
        """Under the multi-span model each span is stretched by its own tensions."""
        law = self._support_laws["initial"]
        if not (self.is_multi_span and isinstance(law, PlasticElongation)):
            return self._support_laws["final"]
        everyday, heaviest = (
            self._clipped_in.solve(self.swinging.loads(weather, self.ruling.extras), each)
            for weather, each in ((self.weathers["everyday"], law.creeping()), (self.ageing.heaviest, law))
        )
        states = (
            (state.average_tension[self._span_support], state.loads.temperature) for state in (everyday, heaviest)
        )
        return law.final(*states)[0]

    @property
    def _span_support(self) -> Indices:
        return self.swinging.first_support[self.swinging.span]

    def _support_law(self, condition: str) -> Elongation:
        return self._span_by_span_final if condition == "final" else self._support_laws["initial"]

    def _swung(self, weather: Weather, condition: str) -> SectionState:
        start = self.ruling.tension(self.length, weather, self._law(condition))[self.swinging.section]
        loads = self.swinging.loads(weather, self.ruling.extras)
        return self._clipped_in.solve(loads, self._support_law(condition), start)

    def hanging(self, weather: Weather, condition: str) -> Hanging:
        support, line = self.swinging.first_support, self.swinging.line
        if self.is_multi_span:
            state = self._swung(weather, condition)
            return take(Hanging(state.tension, state.span, state.rise), support)
        tension = self.ruling.tension(self.length, weather, self._law(condition))
        return Hanging(tension[self.section], line.span[support], line.rise[support])

    def residual_tensions(self, weather: Weather) -> tuple[Floats, Floats]:
        state, lengths = self._swung(weather, "initial"), self.swinging.supports.string_length
        return take(
            broken_wire(self._clipped_in, state, self._support_law("initial"), lengths), self.swinging.first_support
        )

    def unbalanced_ice(self, heavy: Weather, light: Weather, condition: str) -> IcedTensions:
        state, support = self._swung(light, condition), self.swinging.first_support
        loads = self.swinging.loads(heavy, self.ruling.extras)
        ice = unbalanced_ice(self._clipped_in, state, self._support_law(condition), loads)
        return IcedTensions(
            take(Hanging(ice.middle, ice.middle_span, state.rise), support),
            first=ice.iced_ahead[1][support],
            last=ice.iced_behind[0][support + 1],
            before=ice.iced_ahead[0][support + 1],
            after=ice.iced_behind[1][support],
        )

    def knee_temperatures(self) -> Floats:
        final = self.ageing.final
        if isinstance(final, PlasticElongation):
            return self.ruling.knee_temperature(self.length, final)
        return np.full(len(self.sections), np.nan)

    def temperature_at(self, tension: Floats) -> Floats:
        """At which each bare span sags, after creep, as it would at this tension between unmoved clamps."""
        if not self.is_multi_span:
            return self.ruling.temperature_at(self.length, self.ageing.final, self.section, tension)
        span, tried = self.swinging.line.span[self.swinging.first_support], TRIED_TEMPERATURES
        states = (self.hanging(Weather(temperature), "final") for temperature in tried)
        # Slack, which goes with the square of the sag, is nearly straight against temperature.
        excess = np.stack([((state.span / span) ** 2 * tension / state.tension) ** 2 - 1 for state in states])
        fails, every = ~(excess <= 0), np.arange(len(span))
        first = fails.argmax(axis=0)
        below, above = excess[first - 1, every], excess[first, every]
        between = tried[first] - (tried[first] - tried[first - 1]) * above / (above - below)
        return np.select([~fails.any(axis=0), first == 0], [np.inf, -np.inf], between)
