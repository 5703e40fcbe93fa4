"""Catalogue rows as arrays in SI."""

from dataclasses import dataclass

import pandas as pd

from spanwise.mechanics.quantities import GRAVITY, Floats, Indices


@dataclass(frozen=True)
class Conductors:
    """One conductor for each element."""

    catalogue: pd.DataFrame
    entry: Indices
    """Each element's row of the catalogue."""

    @classmethod
    def named(cls, catalogue: pd.DataFrame, names: pd.Index) -> "Conductors":
        return cls(catalogue, pd.Index(catalogue["name"]).get_indexer(names))

    def take(self, index: Indices) -> "Conductors":
        return Conductors(self.catalogue, self.entry[index])

    def column(self, name: str) -> Floats:
        return self.catalogue[name].to_numpy(dtype=float, na_value=float("nan"))[self.entry]

    @property
    def diameter(self) -> Floats:
        return self.column("diameter_mm") / 1e3

    @property
    def mass(self) -> Floats:
        return self.column("mass_kg_per_m")

    @property
    def weight(self) -> Floats:
        return GRAVITY * self.mass

    @property
    def strength(self) -> Floats:
        return 1e3 * self.column("rated_strength_kn")

    @property
    def stiffness(self) -> Floats:
        return 1e3 * self.column("modulus_gpa") * self.column("area_mm2")

    @property
    def expansion(self) -> Floats:
        return self.column("expansion_per_k")
