"""Names of the built-in cases, which a study may refer to and may not reuse."""

from spanwise.schemas.settings import Settings

CODE_WEATHER_CASES = {
    "asce74": ("wind", "wind_yaw_30", "wind_ice", "construction", "broken_wire", "intact", "unbalanced_ice"),
    "nesc": ("nesc", "nesc_unloaded", "nesc_clearance"),
}
CODE_TOWER_CASES = {"asce74": ("hiw_0", "hiw_45", "hiw_90"), "nesc": ()}


def weather_case_names(settings: Settings) -> list[str]:
    of_codes = [name for code in dict.fromkeys(settings.codes) for name in CODE_WEATHER_CASES[code]]
    of_codes += dict.fromkeys(settings.analysis.nesc_cases if "nesc" in settings.codes else ())
    return ["everyday", *["cold"] * bool(settings.codes), "hot", *of_codes, *(c.name for c in settings.weather_case)]


def check_case_names(settings: Settings) -> list[str]:
    """What is wrong with the names of the user's weather cases."""
    names = weather_case_names(settings) + [name for code in settings.codes for name in CODE_TOWER_CASES[code]]
    return [
        f'"{case.name}" is already the name of a case. Choose another.'
        for case in settings.weather_case
        if names.count(case.name) > 1
    ]
