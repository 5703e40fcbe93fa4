"""Design weather has no built-in default: each chosen code says what it cannot do without."""

from spanwise.inventory.inputs import Inputs


def resolve_site(inputs: Inputs) -> None:
    codes = inputs.study.content.codes
    if "asce74" in codes:
        inputs.require("wind_speed_m_s", "ASCE 74 needs it")
        inputs.require("ice_thickness_mm", "ASCE 74 needs it (0 for no ice)")
        iced = inputs.numbers("ice_thickness_mm") > 0
        inputs.require("ice_wind_speed_m_s", "ASCE 74 needs it where there is ice", iced)
    if "nesc" in codes:
        inputs.require("nesc_district", "NESC Rule 250B needs it (heavy, medium or light)")
