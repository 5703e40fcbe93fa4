"""Design weather has no built-in default: each chosen code says what it cannot do without."""

from spanwise.inventory.inputs import Inputs, Origin
from spanwise.schemas.loads import THIN_ICE_ADVICE, THINNEST_ICE_MM


def resolve_site(inputs: Inputs) -> None:
    codes = inputs.study.content.codes
    ice = inputs.numbers("ice_thickness_mm")
    typed = inputs.origins["ice_thickness_mm"] != Origin.MAP  # a map fades to nothing through any thickness
    inputs.reject(typed & (ice > 0) & (ice < THINNEST_ICE_MM), "ice_thickness_mm", THIN_ICE_ADVICE)
    if "asce74" in codes:
        inputs.require("wind_speed_m_s", "ASCE 74 needs it")
        inputs.require("ice_thickness_mm", "ASCE 74 needs it (0 for no ice)")
        inputs.require("ice_wind_speed_m_s", "ASCE 74 needs it where there is ice", ice > 0)
    if "nesc" in codes:
        inputs.require("nesc_district", "NESC Rule 250B needs it (heavy, medium or light)")
        further = " ".join(inputs.study.content.analysis.nesc_cases)
        if "250c" in further and "asce74" not in codes:
            inputs.require("wind_speed_m_s", "NESC Rule 250C needs it")
        if "250d" in further and "asce74" not in codes:
            inputs.require("ice_thickness_mm", "NESC Rule 250D needs it (0 for no ice)")
            inputs.require("ice_wind_speed_m_s", "NESC Rule 250D needs it where there is ice", ice > 0)
