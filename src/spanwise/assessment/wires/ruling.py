"""Some sections as their ruling spans. Weather and results have one element for each section."""

from dataclasses import dataclass, replace

import numpy as np

from spanwise.assessment.wires.extras import Extras
from spanwise.mechanics.loads.weather import Weather, tensioning_load
from spanwise.mechanics.quantities import Floats, Indices, Quantity
from spanwise.mechanics.wires.arrays import take
from spanwise.mechanics.wires.catenary import Catenary
from spanwise.mechanics.wires.change_of_state import Allowance, level_state, level_tension, unstressed_length
from spanwise.mechanics.wires.elongation import Elongation, temperature_at
from spanwise.mechanics.wires.plastic import PlasticElongation, knee_point
from spanwise.mechanics.wires.ruling_span import RulingSpan

BARE = Weather(0.0)


@dataclass(frozen=True)
class RulingSections:
    ruling: RulingSpan
    diameter: Floats
    weight: Floats
    scale: Floats
    """The ruling span's change of length for each metre that the section's ends move apart."""
    flexibility: Floats
    """Of the section's two ends together."""
    moved_apart: Quantity
    extras: Extras

    def as_strung(self) -> "RulingSections":
        """Before any point load was hung, or any support moved."""
        return replace(self, extras=self.extras.without_points(), moved_apart=0.0)

    def load(self, weather: Weather) -> Floats:
        vertical, transverse = tensioning_load(self.diameter, self.weight, weather)
        return np.asarray(np.hypot(vertical, transverse * self.ruling.wind_factor))

    def allowance(self, weather: Weather) -> Allowance:
        extras, factor = self.extras, self.ruling.tension_factor

        def total(lengths: Floats) -> Floats:
            return self.scale * np.bincount(extras.section, lengths / extras.beam.cosine, len(self.scale))

        return Allowance(
            total(extras.beam.rigid_length) - self.scale * self.moved_apart,
            total(extras.shear_integral(weather)) * factor**2,
            self.scale * self.flexibility / factor,
        )

    def _catenary(self, tension: Floats, weather: Weather) -> Catenary:
        return Catenary(self.ruling.length, 0.0, tension * self.ruling.tension_factor, self.load(weather))

    def length(self, tension: Floats, weather: Weather, law: Elongation) -> Floats:
        """The unstressed length that gives this horizontal tension."""
        wire = self._catenary(tension, weather)
        return np.asarray(unstressed_length(wire, weather.temperature, law, self.allowance(weather)))

    def tension(self, length: Floats, weather: Weather, law: Elongation) -> Floats:
        span, allowance = self.ruling.length, self.allowance(weather)
        level = level_tension(span, length, self.load(weather), weather.temperature, law, allowance)
        return np.asarray(level / self.ruling.tension_factor)

    def average_tension(self, length: Floats, weather: Weather, law: Elongation) -> Floats:
        return np.asarray(self._catenary(self.tension(length, weather, law), weather).average_tension)

    def knee_temperature(self, length: Floats, law: PlasticElongation) -> Floats:
        return np.asarray(knee_point(self.ruling.length, length, self.weight, law, self.allowance(BARE))[0])

    def temperature_at(self, length: Floats, law: Elongation, section: Indices, tension: Floats) -> Floats:
        """At which the bare wire of each `section` has the horizontal tension beside it."""
        ruling, length, weight, law, allowance = take(
            (self.ruling, length, self.weight, law, self.allowance(BARE)), section
        )
        state = level_state(ruling.length, length, weight, tension * ruling.tension_factor, allowance)
        return np.asarray(temperature_at(law, *state))
