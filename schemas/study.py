"""The layout of study.toml."""

from typing import Literal

from pydantic import Field

from spanwise.schemas.maps import MapFiles
from spanwise.schemas.settings import Settings
from spanwise.schemas.towers import TowerFiles
from spanwise.schemas.vibration import VibrationFiles
from spanwise.schemas.wires import WireFiles


class InventoryFiles(VibrationFiles, TowerFiles, WireFiles):
    """The `[inventory]` table. Paths are relative to study.toml."""

    structures: str
    """One row for each circuit and structure."""
    circuits: str | None = None
    """One row for each circuit."""
    crs: str | int | None = None
    """The coordinate system of `x_m` and `y_m`, such as "EPSG:25831"."""
    columns: dict[str, str] = Field(default_factory=dict)
    """The user's header = ours, or = "" to ignore that column."""


class StudyFile(MapFiles, Settings):
    format: Literal[1]
    name: str = "Unnamed study"
    inventory: InventoryFiles
    defaults: dict[str, str | float | bool] = Field(default_factory=dict)
    """A value for any input column."""

    @property
    def settings(self) -> Settings:
        return Settings(**{name: getattr(self, name) for name in Settings.model_fields})
