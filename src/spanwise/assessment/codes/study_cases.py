"""All the cases of a study: the built-in ones, those of its codes, and the user's."""

from spanwise.assessment.codes import asce74, nesc
from spanwise.assessment.codes.case import Case, Site
from spanwise.mechanics.loads.attachments import LoadFactors
from spanwise.mechanics.loads.weather import Weather
from spanwise.mechanics.quantities import GRAVITY
from spanwise.schemas.loads import WeatherCase
from spanwise.schemas.settings import Settings

CODES = {"asce74": asce74.cases, "nesc": nesc.cases}


def study_cases(site: Site, settings: Settings) -> list[Case]:
    analysis = settings.analysis
    # With no other load case, towers are at least checked under their everyday loads.
    last_resort = None if settings.codes or settings.weather_case else LoadFactors()
    return [
        Case("everyday", Weather(analysis.everyday_temperature_c), last_resort),
        *([Case("cold", Weather(analysis.cold_temperature_c))] if settings.codes else []),
        Case("hot", Weather(site.hot_temperature)),
        *(case for code in dict.fromkeys(settings.codes) for case in CODES[code](site, analysis)),
        *map(_users_case, settings.weather_case),
    ]


def _users_case(case: WeatherCase) -> Case:
    weather = Weather(
        case.temperature_c,
        case.wind_pressure_pa,
        case.ice_thickness_mm / 1e3,
        case.ice_density_kg_m3 * GRAVITY,
        case.added_load_n_per_m,
    )
    return Case(case.name, weather, LoadFactors(), tower_pressure=case.wind_pressure_pa or None)
