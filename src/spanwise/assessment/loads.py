"""Stage: the load table of every structure, from its own spans, angle and weather."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from spanwise.assessment.case_loads import CaseLoads, Fittings, case_loads
from spanwise.assessment.codes.case import Site
from spanwise.assessment.codes.study_cases import study_cases
from spanwise.assessment.load_tables import LoadLine, tower_wind_table, wire_load_table
from spanwise.assessment.stage import Stage, labels
from spanwise.assessment.towers.fleet import Fleet
from spanwise.assessment.wires.sags import Sags
from spanwise.assessment.wires.sections import Sections, bundles
from spanwise.mechanics.loads.attachments import Pull, carried_weight
from spanwise.mechanics.loads.weather import Weather, unit_load
from spanwise.mechanics.quantities import Flags, Floats, Indices
from spanwise.schemas.findings import findings_at
from spanwise.schemas.network import Network
from spanwise.schemas.table import WIRES


class Side(NamedTuple):
    """The spans on one side of every structure, of shape (wires, inventory rows). No span has a bundle of 0."""

    span: Indices
    length: Floats
    rise: Floats
    """Of the far end above this one."""
    bundle: Floats
    diameter: Floats
    weight: Floats

    @property
    def present(self) -> Flags:
        return self.bundle > 0

    def of(self, span_values: Floats) -> Floats:
        """Values of wire spans on this side, with 1 where there is no span."""
        return np.asarray(np.r_[span_values, 1.0][self.span])

    def pull(self, weather: Weather, span_tensions: Floats) -> tuple[Floats, Pull]:
        """This side's share of the weight span, and its forces."""
        vertical, transverse = unit_load(self.diameter, self.weight, weather)
        tension = self.of(span_tensions)
        share, weight = carried_weight(self.length, self.rise, np.where(self.present, tension, 1e9), vertical)
        wind = transverse * np.hypot(self.length, self.rise) / 2
        return share * self.present, Pull(self.bundle * weight, self.bundle * wind, self.bundle * tension)


@dataclass(kw_only=True)
class Loads(Stage):
    site: Site
    back: Side
    ahead: Side
    fittings: Fittings
    cases: list[CaseLoads]

    @property
    def strung(self) -> Flags:
        """Whether each wire reaches each structure."""
        return self.back.present | self.ahead.present


def _sides(network: Network, sections: Sections) -> tuple[Side, Side]:
    spans, ahead = sections.spans, sections.ahead.T
    back = np.roll(ahead, 1, axis=1)
    conductors = sections.conductors.take(spans.section)
    suspension = network.where("function", "suspension")

    def side(own: Indices, other: Indices, way: int) -> Side:
        mirrored = suspension & (own < 0)  # a suspension structure at an open end
        span = np.where(mirrored, other, own)
        length, rise, bundle, diameter, weight = (
            np.r_[values, absent][span]
            for values, absent in (
                (spans.length, 1.0),
                (spans.rise, 0.0),
                (bundles(network, spans), 0.0),
                (conductors.diameter, 1.0),
                (conductors.weight, 1.0),
            )
        )
        return Side(span, length, rise * np.where(mirrored, -way, way), bundle, diameter, weight)

    return side(back, ahead, -1), side(ahead, back, 1)


def _fittings(network: Network, back: Side, ahead: Side) -> Fittings:
    is_strain = network.where("function", "strain")
    sides = back.present.astype(float) + ahead.present
    one_set = np.nan_to_num([network.numbers("insulator_weight_n"), network.numbers("shield_hardware_weight_n")])
    hardware = one_set * np.where(is_strain, sides, np.minimum(sides, 1))
    return Fittings(np.radians(network.numbers("line_angle_deg")), is_strain, hardware)


def build_loads(network: Network, fleet: Fleet, sections: Sections, sags: Sags) -> Loads:
    back, ahead = _sides(network, sections)
    fittings = _fittings(network, back, ahead)
    wind_span = (back.length * back.present + ahead.length * ahead.present) / 2
    site = Site.of(network.inventory, fleet.wire_height, wind_span[0], fleet.tower_height)
    loads = Loads(site=site, back=back, ahead=ahead, fittings=fittings, cases=[])
    phase_residual = np.where(fittings.is_strain, 1.0, network.settings.analysis.broken_wire_residual_factor)
    residual = np.stack([phase_residual, np.ones_like(phase_residual)])

    lines, weight_spans = [], {}
    for case in study_cases(site, network.settings):
        if case.weather is None:
            loads.cases.append(CaseLoads(case, None))
            continue
        tensions = sags.tension(case.name)
        (back_share, behind), (ahead_share, before) = (
            back.pull(case.weather, tensions),
            ahead.pull(case.weather, tensions),
        )
        weight_spans[case.name] = back_share + ahead_share
        if case.factors:
            residuals = residual * before.tension, residual * behind.tension
            loads.cases.append(case_loads(case, behind, before, fittings, residuals))
            lines.append(LoadLine.of(loads.cases[-1], case.weather, weight_spans[case.name]))
    loads.tables = {
        "wire_loads": wire_load_table(network, loads.strung, lines, fleet.wire_height, wind_span),
        "tower_wind_loads": tower_wind_table(network, fleet, loads.cases),
    }
    loads.findings = [_uplift(network, fittings, weight_spans, wind_span)]
    return loads


def _uplift(network: Network, fittings: Fittings, weight_spans: dict[str, Floats], wind_span: Floats) -> pd.DataFrame:
    """A suspension clamp cannot hold a wire down. A strain structure can, so there it is only noted."""
    names, every = list(weight_spans), np.nan_to_num(np.stack(list(weight_spans.values())))
    wire, row = np.nonzero(every.min(axis=0) < 0)
    case = every[:, wire, row].argmin(axis=0)
    least, is_strain = every[case, wire, row], fittings.is_strain[row]
    return findings_at(
        network.inventory,
        row,
        "structure",
        "uplift",
        labels(("violation", "info"), is_strain.astype(int)),
        [
            f"The {WIRES[w]} wire lifts this {'strain' if strain else 'suspension'} structure: "
            f"its weight span is {span:.0f} m in {names[c]}."
            for w, strain, span, c in zip(wire, is_strain, least, case, strict=True)
        ],
        wire=labels(WIRES, wire),
        value=least,
        limit=0.0,
        exceedance=np.where(is_strain, np.nan, 1 - least / wind_span[wire, row]),
    )
