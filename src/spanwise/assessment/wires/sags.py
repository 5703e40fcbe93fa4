"""Stage: sag and tension of every span and wire, in every weather case, before and after creep."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from spanwise.assessment.codes.case import Case, TensionLimit
from spanwise.assessment.stage import Stage, identify_spans, labels, on_rows
from spanwise.assessment.towers.fleet import Fleet
from spanwise.assessment.wires.section_weather import section_weather
from spanwise.assessment.wires.sections import Sections
from spanwise.assessment.wires.strung import StrungWires, string_wires
from spanwise.mechanics.loads.weather import Weather, tensioning_load
from spanwise.mechanics.quantities import Floats
from spanwise.mechanics.towers.model import PHASE
from spanwise.mechanics.wires.catenary import swung_catenary
from spanwise.schemas.findings import findings_at
from spanwise.schemas.network import Network
from spanwise.schemas.table import WIRES
from spanwise.schemas.wires import CONDITIONS

BREAKING = TensionLimit("initial", 100, "breaking")


@dataclass(kw_only=True)
class Sags(Stage):
    wires: StrungWires
    case_names: list[str]
    tensions: Floats
    """Along the line, of shape (wire spans, weather cases, conditions)."""
    vertical_loads: Floats

    def tension(self, case: str, condition: str = "initial") -> Floats:
        return self.tensions[:, self.case_names.index(case), CONDITIONS.index(condition)]

    def bare_tension(self, temperature: Floats, condition: str = "initial") -> Floats:
        """Of each wire span with no wind or ice, at a temperature for each section."""
        return self.wires.span_tensions(Weather(temperature), condition)


def solve_sags(network: Network, fleet: Fleet, sections: Sections) -> Sags:
    spans, conductors = sections.spans, sections.conductors
    cases = section_weather(network, fleet, sections)
    names = [case.name for case, _ in cases]
    wires = string_wires(network, sections, {case.name: weather for case, weather in cases})
    shape = (len(spans.row), len(cases), len(CONDITIONS))
    temperature, vertical, transverse, tension, max_tension, sag = (np.empty(shape) for _ in range(6))
    for index, (_, weather) in enumerate(cases):
        loads = tensioning_load(conductors.diameter, conductors.weight, weather)
        for into, values in zip((temperature, vertical, transverse), (weather.temperature, *loads), strict=True):
            into[:, index] = values[spans.section, None]
        tension[:, index] = np.column_stack([wires.span_tensions(weather, condition) for condition in CONDITIONS])
        state = (values[:, index].T for values in (tension, vertical, transverse))
        catenary = swung_catenary(spans.length, spans.rise, *state)
        max_tension[:, index], sag[:, index] = catenary.max_tension.T, catenary.sag.T

    span, case, condition = np.indices(shape).reshape(3, -1)
    table = pd.DataFrame(
        {
            **identify_spans(network, spans.row[span]),
            "wire": labels(WIRES, spans.wire[span]),
            "weather_case": labels(names, case),
            "condition": labels(CONDITIONS, condition),
            "temperature_c": temperature.ravel(),
            "vertical_load_n_per_m": vertical.ravel(),
            "transverse_load_n_per_m": transverse.ravel(),
            "horizontal_tension_n": tension.ravel(),
            "max_tension_n": max_tension.ravel(),
            "sag_m": sag.ravel(),
        },
        copy=False,
    )
    phase = spans.wire == PHASE
    return Sags(
        wires=wires,
        case_names=names,
        tensions=tension,
        vertical_loads=vertical,
        tables={"sags": table},
        findings=[
            _unsolved(network, sections, tension),
            _over_tension(network, sections, [case for case, _ in cases], max_tension),
        ],
        span_columns={"max_sag_m": on_rows(network, spans.row[phase], sag.max(axis=(1, 2))[phase])},
    )


def _unsolved(network: Network, sections: Sections, tension: Floats) -> pd.DataFrame:
    spans = sections.spans
    failed = np.flatnonzero(np.isnan(tension).any(axis=(1, 2)))
    first = network.inventory["structure_id"].array.take(sections.first_row[spans.section[failed]])
    messages = [
        f"The section that begins at {structure} has no tension in some weather: it is strung far too slack for its "
        "spans. Check the tension and its unit."
        for structure in first
    ]
    wire = labels(WIRES, spans.wire[failed])
    return findings_at(network.inventory, spans.row[failed], "span", "section_not_solved", "error", messages, wire=wire)


def _over_tension(network: Network, sections: Sections, cases: list[Case], max_tension: Floats) -> pd.DataFrame:
    """One finding for each wire span over a limit, for the limit that it passes by most."""
    spans = sections.spans
    rules = [(index, limit) for index, case in enumerate(cases) for limit in case.tension_limits or (BREAKING,)]
    allowed = np.array([limit.percent_of_strength for _, limit in rules])
    tensions = max_tension[:, [index for index, _ in rules], [CONDITIONS.index(limit.condition) for _, limit in rules]]
    percent = np.nan_to_num(100 * tensions / sections.conductors.strength[spans.section, None])
    over = np.flatnonzero((percent > allowed).any(axis=1))
    rule = (percent[over] / allowed).argmax(axis=1)
    value = percent[over, rule]
    wording = [
        f"% of its rated strength in {cases[index].name}, {limit.condition}; "
        f"the limit is {limit.percent_of_strength:g} % ({limit.rule})."
        for index, limit in rules
    ]
    return findings_at(
        network.inventory,
        spans.row[over],
        "span",
        "tension",
        "violation",
        [
            f"The {WIRES[w]} wire is at {v:.1f} {wording[r]}"
            for w, v, r in zip(spans.wire[over], value, rule, strict=True)
        ],
        wire=labels(WIRES, spans.wire[over]),
        value=value,
        limit=allowed[rule],
        exceedance=value / allowed[rule],
    )
