"""Inputs of the fatigue assessment."""

from spanwise.inventory.inputs import Inputs
from spanwise.inventory.names import match_names
from spanwise.schemas.network import Catalogue
from spanwise.schemas.vibration import GENERIC_DAMPER


def resolve_vibration(inputs: Inputs) -> dict[str, Catalogue]:
    inputs.assume("coldest_month_temperature_c", inputs.study.content.analysis.everyday_temperature_c)
    match_names(inputs, "damper_type", [GENERIC_DAMPER], "is not a known damper", "Leave it blank for the generic one.")
    return {}
