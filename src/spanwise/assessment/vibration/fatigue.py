"""Stage: fatigue life of every span and wire, beside the safe-tension screen of CIGRE TB 273."""

import numpy as np
import pandas as pd

from spanwise import data
from spanwise.assessment.stage import Stage, identify_spans, labels
from spanwise.assessment.vibration.strands import VibratingWire, vibrating_wire
from spanwise.assessment.wires.sags import Sags
from spanwise.assessment.wires.sections import Sections, WireSpans
from spanwise.mechanics.quantities import Flags, Floats, Indices
from spanwise.mechanics.vibration.life import fatigue_life, uniform_rose_shares
from spanwise.schemas.findings import findings_at
from spanwise.schemas.network import Network
from spanwise.schemas.table import WIRES

SPANS_AT_ONCE = 128
STRESS_EXPONENT = 5  # of the S-N line: it turns a ratio of lives into one of stresses


def _lives(wire: VibratingWire, conditions: Floats, calibration: float) -> Floats:
    """Life and stress for rows of tension, turbulence, Weibull scale and shape, and damper efficiency per metre."""
    distinct, index = np.unique(conditions, axis=0, return_inverse=True)
    climates, climate = np.unique(distinct[:, 2:4], axis=0, return_inverse=True)
    shares = uniform_rose_shares(*climates.T)
    results = np.empty((len(distinct), 2))
    for start in range(0, len(distinct), SPANS_AT_ONCE):
        part = slice(start, start + SPANS_AT_ONCE)
        tension, turbulence, _, _, efficiency = distinct[part].T[:, :, None]
        life = fatigue_life(
            tension, wire.strand, turbulence, shares[climate[part]], wire.border, calibration, efficiency
        )
        results[part] = np.column_stack(life)
    return np.asarray(results[index].T)


def _safe_constant(terrain: Indices, span_parameter: Floats, damped: Flags) -> Floats:
    limits = data.constants("vibration")["safe_tension"]
    with_dampers = np.array(limits["damped_m"])[terrain] / span_parameter ** limits["exponent"]
    applies = damped & (span_parameter < limits["max_span_parameter"])
    return np.where(applies, np.minimum(with_dampers, limits["cap_m"]), np.array(limits["undamped_m"])[terrain])


def assess_fatigue(network: Network, sections: Sections, sags: Sags) -> Stage:
    constants, spans = data.constants("vibration"), sections.spans
    conductors = sections.conductors.take(spans.section)
    terrain = network.numbers("terrain_category")[spans.row].astype(int) - 1
    damped = network.numbers("dampers")[spans.row] > 0
    span_parameter = spans.length * conductors.diameter / conductors.mass
    generic, fitted_up_to = constants["generic_damper"], constants["safe_tension"]["max_span_parameter"]
    efficiency = damped * generic["factor"] * np.minimum(span_parameter, fitted_up_to) ** generic["exponent"]
    conditions = np.column_stack(
        [
            sags.tension("everyday"),
            np.array(constants["safe_tension"]["turbulence"])[terrain],
            network.numbers("weibull_scale_m_s")[spans.row],
            network.numbers("weibull_shape")[spans.row],
            efficiency / spans.length,
        ]
    )
    life, stress, undamped = np.full((3, len(spans.row)), np.nan)
    is_steel, estimated = np.zeros((2, len(spans.row)), bool)
    calibration = network.settings.analysis.fatigue_calibration_factor
    for entry in np.unique(conductors.entry):
        own, wire = conductors.entry == entry, vibrating_wire(conductors.catalogue.iloc[entry])
        life[own], stress[own] = _lives(wire, conditions[own], calibration)
        undamped[own] = _lives(wire, conditions[own] * [1, 1, 1, 1, 0], calibration)[0]
        is_steel[own], estimated[own] = wire.is_steel, wire.estimated

    coldest = network.numbers("coldest_month_temperature_c")[sections.first_row]
    constant, safe = sags.bare_tension(coldest) / conductors.weight, _safe_constant(terrain, span_parameter, damped)
    table = pd.DataFrame(
        {
            **identify_spans(network, spans.row),
            "wire": labels(WIRES, spans.wire),
            "life_years": life,
            "undamped_life_years": undamped,
            "max_stress_mpa": stress / 1e6,
            "catenary_constant_m": constant,
            "safe_catenary_constant_m": safe,
        }
    )
    shortest = np.where(network.where("span_assessed"), np.inf, np.nan)
    with np.errstate(invalid="ignore"):  # an unsolved wire leaves its span's life unknown
        np.minimum.at(shortest, spans.row, life)
    return Stage(
        tables={"fatigue": table},
        findings=[
            _short_lives(network, spans, life),
            _too_tight(network, spans, np.where(is_steel, np.nan, constant), safe),
            _estimated_stranding(network, sections, estimated),
        ],
        span_columns={"life_years": shortest},
    )


def _short_lives(network: Network, spans: WireSpans, life: Floats) -> pd.DataFrame:
    target = network.settings.analysis.target_life_years
    short = np.flatnonzero(life < target)
    return findings_at(
        network.inventory,
        spans.row[short],
        "span",
        "fatigue_life",
        "violation",
        [
            f"The {WIRES[wire]} wire's fatigue life is about {years:.2g} years; the target is {target:g}."
            for wire, years in zip(spans.wire[short], life[short], strict=True)
        ],
        wire=labels(WIRES, spans.wire[short]),
        value=life[short],
        limit=target,
        exceedance=(target / life[short]) ** (1 / STRESS_EXPONENT),
    )


def _too_tight(network: Network, spans: WireSpans, constant: Floats, safe: Floats) -> pd.DataFrame:
    tight = np.flatnonzero(constant > safe)
    return findings_at(
        network.inventory,
        spans.row[tight],
        "span",
        "safe_tension",
        "warning",
        [
            f"The {WIRES[wire]} wire's H/w is {value:,.0f} m; CIGRE TB 273 takes {limit:,.0f} m as safe from vibration."
            for wire, value, limit in zip(spans.wire[tight], constant[tight], safe[tight], strict=True)
        ],
        wire=labels(WIRES, spans.wire[tight]),
        value=constant[tight],
        limit=safe[tight],
        exceedance=constant[tight] / safe[tight],
    )


def _estimated_stranding(network: Network, sections: Sections, estimated: Flags) -> pd.DataFrame:
    first = sections.first_span[estimated[sections.first_span]]
    message = "The conductor's stranding is not given. An estimated one is assumed for this section's fatigue life."
    wire = labels(WIRES, sections.spans.wire[first])
    return findings_at(
        network.inventory, sections.spans.row[first], "span", "stranding_assumed", "info", message, wire=wire
    )
