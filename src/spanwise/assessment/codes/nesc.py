"""The cases of the National Electrical Safety Code."""

import numpy as np

from spanwise import data
from spanwise.assessment.codes.case import Case, Site, TensionLimit, table_column
from spanwise.mechanics.loads.attachments import LoadFactors
from spanwise.mechanics.loads.weather import Weather
from spanwise.mechanics.quantities import FOOT, INCH, POUND_FORCE, PSF, Floats, from_fahrenheit
from spanwise.schemas.settings import Analysis


def cases(site: Site, analysis: Analysis) -> list[Case]:
    code = data.constants("codes/nesc")
    grade, limits = code["grade"]["B"], code["tension_limit"]

    def district(key: str) -> Floats:
        return table_column(code["district"], key, site.nesc_district)

    weather = Weather(
        from_fahrenheit(district("temperature_f")),
        district("wind_psf") * PSF,
        district("ice_in") * INCH,
        code["ice_density_lb_ft3"] * POUND_FORCE / FOOT**3,
        district("added_lb_ft") * POUND_FORCE / FOOT,
    )
    longitudinal = np.where(site.is_strain, grade["dead_end"], grade["longitudinal"])
    return [
        Case(
            "nesc",
            weather,
            LoadFactors(grade["vertical"], grade["wind"], grade["tension"], longitudinal),
            tower_pressure=weather.wind_pressure,
            lattice_force_coefficient=code["lattice_force_coefficient"],
            self_weight_factor=grade["vertical"],
            tension_limits=(TensionLimit("initial", limits["loaded"], "NESC 261H"),),
        ),
        Case(
            "nesc_unloaded",
            Weather(weather.temperature),
            tension_limits=(
                TensionLimit("initial", limits["initial_unloaded"], "NESC 261H"),
                TensionLimit("final", limits["final_unloaded"], "NESC 261H"),
            ),
        ),
    ]
