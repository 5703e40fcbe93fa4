"""The cases of ASCE Manual 74, third edition."""

import numpy as np

from spanwise import data
from spanwise.assessment.codes.case import Case, Site, TensionLimit, table_column
from spanwise.mechanics.loads import wind
from spanwise.mechanics.loads.attachments import LoadFactors
from spanwise.mechanics.loads.weather import Weather
from spanwise.mechanics.quantities import FOOT, MPH, POUND_FORCE, PSF, Indices, from_fahrenheit
from spanwise.schemas.settings import Analysis


def exposure_of(index: Indices) -> wind.Exposure:
    table = data.constants("codes/asce74")["exposure"]
    return wind.Exposure(
        table_column(table, "gust_exponent", index),
        table_column(table, "gradient_height_ft", index) * FOOT,
        table_column(table, "mean_exponent", index),
        table_column(table, "surface_drag", index),
        table_column(table, "turbulence_scale_ft", index) * FOOT,
    )


def reliability_factors(analysis: Analysis) -> tuple[float, float]:
    """The factors on wind load and on ice thickness."""
    table = data.constants("codes/asce74")["reliability"]
    level = table["factor"].index(analysis.reliability_factor)
    return table["wind_load"][level], table["ice_thickness"][level]


def cases(site: Site, analysis: Analysis) -> list[Case]:
    code = data.constants("codes/asce74")
    wind_factor, ice_factor = reliability_factors(analysis)
    exposure = exposure_of(site.exposure)
    on_wires = wind.wire_pressure(1.0, site.wire_height, site.gust_span, exposure)
    on_tower = wind.tower_pressure(1.0, site.tower_height, exposure)
    gust, ice_gust = wind_factor * site.wind_speed**2, site.ice_wind_speed**2
    extreme = (TensionLimit("initial", data.constants("codes/nesc")["tension_limit"]["extreme"], "extreme weather"),)
    unfactored = LoadFactors()

    def temperature(name: str) -> float:
        return float(from_fahrenheit(code[name]["temperature_f"]))

    def extreme_wind(name: str, yaw: float) -> Case:
        weather = Weather(temperature("wind"), gust * on_wires * np.cos(np.radians(yaw)) ** 2)
        return Case(name, weather, unfactored, tower_pressure=gust * on_tower, yaw_deg=yaw, tension_limits=extreme)

    ice = wind.ice_at_height(ice_factor * site.ice_thickness, site.wire_height)
    iced = Weather(
        temperature("wind_ice"), ice_gust * on_wires, ice, code["ice_density_lb_ft3"] * POUND_FORCE / FOOT**3
    )
    tornado = wind.velocity_pressure(code["high_intensity_wind"]["speed_mph"] * MPH)
    work = code["construction"]
    calm = Weather(temperature("failure_containment"))
    heavy, light = analysis.unbalanced_ice_heavy_share, analysis.unbalanced_ice_light_share
    return [
        extreme_wind("wind", 0),
        extreme_wind("wind_yaw_30", code["wind"]["yaw_deg"]),
        Case("wind_ice", iced, unfactored, tower_pressure=ice_gust * on_tower, tension_limits=extreme),
        *(
            Case(f"hiw_{yaw}", None, unfactored, tower_pressure=tornado, yaw_deg=yaw)
            for yaw in code["high_intensity_wind"]["yaw_deg"]
        ),
        Case(
            "construction",
            Weather(temperature("construction"), work["wind_psf"] * PSF),
            LoadFactors(*[work["factor"]] * 4),
            "construction",
            tower_pressure=work["wind_psf"] * PSF,
            self_weight_factor=work["factor"],
        ),
        Case("broken_wire", calm, unfactored, "broken_wire"),
        Case("intact", calm, unfactored),
        Case(
            "unbalanced_ice",
            Weather(iced.temperature, 0.0, ice, heavy * iced.ice_unit_weight),
            unfactored,
            "unbalanced_ice",
            light_ice_ratio=light / heavy,
        ),
    ]
