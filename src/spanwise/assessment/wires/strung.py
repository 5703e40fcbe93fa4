"""Each section's wire as it was strung, ready to be taken to any other weather."""

from dataclasses import dataclass, fields

import numpy as np

from spanwise import data
from spanwise.assessment.wires.sections import Sections
from spanwise.mechanics.loads.weather import Weather, tensioning_load
from spanwise.mechanics.quantities import Floats
from spanwise.mechanics.wires.catenary import Catenary
from spanwise.mechanics.wires.change_of_state import level_tension, unstressed_length
from spanwise.mechanics.wires.elongation import LinearElongation
from spanwise.schemas.network import Network


@dataclass(frozen=True)
class StrungWires:
    sections: Sections
    creep_shift: Floats
    length: Floats
    """Unstressed length of each ruling span."""

    def span_tensions(self, weather: Weather, condition: str) -> Floats:
        """Tension along the line in each wire span, under a weather for each section; NaN where there is none."""
        sections = self.sections
        law = _law(sections, self.creep_shift * (condition == "final"))
        load = _ruling_load(sections, weather)
        level = level_tension(sections.ruling.length, self.length, load, weather.temperature, law)
        return np.asarray(level / sections.ruling.tension_factor)[sections.spans.section]

    def temperature_at(self, tension: Floats) -> Floats:
        """The temperature at which each bare wire span has this tension, after creep."""
        sections, section = self.sections, self.sections.spans.section
        conductors = sections.conductors.take(section)
        level = (
            np.where(np.isfinite(tension) & (tension > 0), tension, np.nan) * sections.ruling.tension_factor[section]
        )
        with np.errstate(over="ignore", invalid="ignore"):
            wire = Catenary(sections.ruling.length[section], 0.0, level, conductors.weight)
            thermal = wire.length / self.length[section] - 1 - wire.average_tension / conductors.stiffness
        temperature = thermal / conductors.expansion - self.creep_shift[section]
        return np.select([tension == 0, tension == np.inf], [np.inf, -np.inf], temperature)


def _law(sections: Sections, creep_shift: Floats) -> LinearElongation:
    return LinearElongation(sections.conductors.stiffness, sections.conductors.expansion, creep_shift)


def _ruling_load(sections: Sections, weather: Weather) -> Floats:
    vertical, transverse = tensioning_load(sections.conductors.diameter, sections.conductors.weight, weather)
    return np.asarray(np.hypot(vertical, transverse * sections.ruling.wind_factor))


def string_wires(network: Network, sections: Sections, weathers: dict[str, Weather]) -> StrungWires:
    def numbers(column: str) -> Floats:
        return sections.setting(network, column).to_numpy(dtype=float)

    tension = numbers("tension_n")
    tension = np.where(np.isnan(tension), numbers("tension_pct_rts") / 100 * sections.conductors.strength, tension)
    state, cases = Weather(numbers("tension_temperature_c")), sections.setting(network, "tension_case")
    for name in cases.dropna().unique():
        chosen = (cases == name).to_numpy()
        state = Weather(
            *(np.where(chosen, getattr(weathers[name], part.name), getattr(state, part.name)) for part in fields(state))
        )
    creep = np.nan_to_num(sections.conductors.column("creep_shift_k"), nan=data.constants("wires")["creep_shift_k"])
    creep = np.where(sections.elongation == "linear", 0.0, creep)
    crept = (sections.setting(network, "tension_condition") == "final").to_numpy()
    ruling = sections.ruling
    with np.errstate(over="ignore", invalid="ignore"):  # a tension far too low to hang; it becomes a finding
        catenary = Catenary(ruling.length, 0.0, tension * ruling.tension_factor, _ruling_load(sections, state))
        length = unstressed_length(catenary, state.temperature, _law(sections, creep * crept))
    return StrungWires(sections, creep, length)
