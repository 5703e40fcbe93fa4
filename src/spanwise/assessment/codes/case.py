"""The site that a design code is given, and the cases that it gives back."""

from dataclasses import dataclass, fields, replace
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from spanwise import data
from spanwise.mechanics.loads.attachments import LoadFactors
from spanwise.mechanics.loads.weather import Weather
from spanwise.mechanics.quantities import Floats, Indices, Pascals, Ratio


@dataclass(frozen=True)
class Site:
    """An array of places. `exposure` and `nesc_district` index their tables in data/codes."""

    wind_speed: Floats
    ice_thickness: Floats
    ice_wind_speed: Floats
    exposure: Indices
    nesc_district: Indices
    hot_temperature: Floats
    is_strain: np.ndarray
    wire_height: Floats
    gust_span: Floats
    """The wind span for loads on a structure; the ruling span for tension."""
    tower_height: Floats
    at_crossing: np.ndarray
    """Beside a span over a road or a railway."""

    @classmethod
    def of(cls, rows: pd.DataFrame, wire_height: Floats, gust_span: Floats, tower_height: Floats) -> "Site":
        """From rows with the inventory's columns."""

        def index(column: str, table: dict[str, object]) -> Indices:
            return pd.Index(list(table)).get_indexer(pd.Index(rows[column]))

        crosses = (
            rows["ground_use"].isin(("road", "rail")).to_numpy() if "ground_use" in rows else np.zeros(len(rows), bool)
        )
        if "span_assessed" in rows:
            crosses = crosses & rows["span_assessed"].to_numpy(dtype=bool)
        return cls(
            rows["wind_speed_m_s"].to_numpy(dtype=float),
            rows["ice_thickness_mm"].to_numpy(dtype=float) / 1e3,
            rows["ice_wind_speed_m_s"].fillna(0).to_numpy(dtype=float),
            index("exposure", data.constants("codes/asce74")["exposure"]),
            index("nesc_district", data.constants("codes/nesc")["district"]),
            rows["max_temperature_c"].to_numpy(dtype=float),
            (rows["function"] == "strain").to_numpy(dtype=bool),
            wire_height,
            gust_span,
            tower_height,
            crosses | np.roll(crosses, 1),
        )

    def take(self, rows: Indices) -> "Site":
        return replace(self, **{field.name: getattr(self, field.name)[rows] for field in fields(self)})


class TensionLimit(NamedTuple):
    condition: Literal["initial", "final"]
    percent_of_strength: float
    rule: str


@dataclass(frozen=True)
class Case:
    """A weather case if it has `weather`, a load case if it has `factors`, and often both."""

    name: str
    weather: Weather | None = None
    factors: LoadFactors | None = None
    rule: Literal["intact", "construction", "broken_wire", "unbalanced_ice"] = "intact"
    tower_pressure: Pascals | None = None
    """Unfactored, along the wind."""
    yaw_deg: float = 0.0
    """From the normal to the line."""
    lattice_force_coefficient: float | None = None
    """Where the code fixes one, whatever the solidity."""
    self_weight_factor: Ratio = 1.0
    tension_limits: tuple[TensionLimit, ...] = ()
    light_ice_ratio: float = 1.0
    """Under unbalanced ice, its weight on the other spans over that on the iced ones."""

    def lighter(self, weather: Weather) -> Weather:
        return replace(weather, ice_unit_weight=weather.ice_unit_weight * self.light_ice_ratio)


def table_column(table: dict[str, dict[str, float]], key: str, index: Indices) -> Floats:
    """One figure of a table in data/codes, for each place."""
    return np.array([entry[key] for entry in table.values()], dtype=float)[index]
