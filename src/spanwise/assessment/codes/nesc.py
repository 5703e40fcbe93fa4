"""The cases of the National Electrical Safety Code."""

from dataclasses import replace

import numpy as np

from spanwise import data
from spanwise.assessment.codes.asce74 import exposure_of
from spanwise.assessment.codes.case import Case, Site, TensionLimit, table_column
from spanwise.mechanics.loads import wind
from spanwise.mechanics.loads.attachments import LoadFactors
from spanwise.mechanics.loads.weather import Weather
from spanwise.mechanics.quantities import FOOT, INCH, MPH, POUND_FORCE, PSF, Floats, from_fahrenheit
from spanwise.schemas.settings import Analysis


def cases(site: Site, analysis: Analysis) -> list[Case]:
    code = data.constants("codes/nesc")
    limits, loaded = code["tension_limit"], _district_loading(site, "nesc", "B")
    assert loaded.weather is not None
    unloaded = (
        TensionLimit("initial", limits["initial_unloaded"], "NESC 261H"),
        TensionLimit("final", limits["final_unloaded"], "NESC 261H"),
    )
    thawing = from_fahrenheit(code["clearance"]["ice_temperature_f"])
    rules = {"nesc": _district_loading, "nesc_250c": _extreme_wind, "nesc_250d": _extreme_ice}
    return [
        loaded,
        Case("nesc_unloaded", Weather(loaded.weather.temperature), tension_limits=unloaded),
        Case("nesc_clearance", replace(loaded.weather, temperature=thawing, wind_pressure=0.0, added_load=0.0)),
        *(
            rules[name.removesuffix("_grade_c")](site, name, "C" if name.endswith("_grade_c") else "B")
            for name in dict.fromkeys(analysis.nesc_cases)
        ),
    ]


def _ice_unit_weight() -> float:
    return float(data.constants("codes/nesc")["ice_density_lb_ft3"] * POUND_FORCE / FOOT**3)


def _district_loading(site: Site, name: str, grade: str) -> Case:
    """Rule 250B."""
    code = data.constants("codes/nesc")
    factors = code["grade"][grade]

    def district(key: str) -> Floats:
        return table_column(code["district"], key, site.nesc_district)

    weather = Weather(
        from_fahrenheit(district("temperature_f")),
        district("wind_psf") * PSF,
        district("ice_in") * INCH,
        _ice_unit_weight(),
        district("added_lb_ft") * POUND_FORCE / FOOT,
    )
    longitudinal = np.where(site.is_strain, factors["dead_end"], factors["longitudinal"])
    on_wind = factors["wind"]
    if "wind_at_crossings" in factors:
        on_wind = np.where(site.at_crossing, factors["wind_at_crossings"], on_wind)
    return Case(
        name,
        weather,
        LoadFactors(factors["vertical"], on_wind, factors["tension"], longitudinal),
        tower_pressure=weather.wind_pressure,
        lattice_force_coefficient=code["lattice_force_coefficient"],
        self_weight_factor=factors["vertical"],
        tension_limits=(TensionLimit("initial", code["tension_limit"]["loaded"], "NESC 261H"),),
    )


def _extreme(name: str, weather: Weather, factors: LoadFactors, tower_pressure: Floats) -> Case:
    code = data.constants("codes/nesc")
    return Case(
        name,
        weather,
        factors,
        tower_pressure=tower_pressure,
        lattice_force_coefficient=code["lattice_force_coefficient"],
        tension_limits=(TensionLimit("initial", code["tension_limit"]["extreme"], "NESC 261H"),),
    )


def _extreme_wind(site: Site, name: str, grade: str) -> Case:
    """Rule 250C, whose formulas are those of ASCE 74 in open country, whatever the site's exposure."""
    rule, speed = data.constants("codes/nesc")["extreme_wind"], site.wind_speed
    exposure = exposure_of(np.array(list(data.constants("codes/asce74")["exposure"]).index("C")))
    weather = Weather(
        from_fahrenheit(rule["temperature_f"]), wind.wire_pressure(speed, site.wire_height, site.gust_span, exposure)
    )
    on_wind = np.where(speed > rule["high_speed_mph"] * MPH, rule["high_speed_factor"][grade], rule["factor"][grade])
    return _extreme(name, weather, LoadFactors(wind=on_wind), wind.tower_pressure(speed, site.tower_height, exposure))


def _extreme_ice(site: Site, name: str, grade: str) -> Case:
    """Rule 250D."""
    rule, pressure = data.constants("codes/nesc")["extreme_ice"], wind.velocity_pressure(site.ice_wind_speed)
    ice = site.ice_thickness * rule["thickness_factor"][grade]
    weather = Weather(from_fahrenheit(rule["temperature_f"]), pressure, ice, _ice_unit_weight())
    return _extreme(name, weather, LoadFactors(), pressure)
