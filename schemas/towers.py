"""Tower types, and the forces in their members."""

import re
from typing import Literal, NamedTuple

from pydantic import Field

from spanwise.schemas.table import CIRCUIT_ID, STRUCTURE_ID, Column, Section, Table, integer, number, text

INPUTS = (text("tower_type", "Blank: a built-in template for the voltage, circuits and function."),)

DERIVED = (
    integer("circuit_position", "This circuit's place on its tower, from 0, in the order of the circuits' ids."),
    number("tower_rotation_deg", "This circuit's direction, clockwise from that of the tower's first circuit."),
)


class TemplateName(NamedTuple):
    """The `tower_type` of a built-in template, such as template-132kv-2c-suspension."""

    voltage_kv: int
    circuits: int
    role: str

    def __str__(self) -> str:
        return f"template-{self.voltage_kv}kv-{self.circuits}c-{self.role}"

    @classmethod
    def parse(cls, name: str) -> "TemplateName | None":
        match = re.fullmatch(r"template-(\d+)kv-(\d+)c-(\w+)", name)
        return cls(int(match[1]), int(match[2]), match[3]) if match else None


class TowerFiles(Section):
    """The tower tables of `[inventory]`."""


class TowerSettings(Section):
    member_forces: Literal["governing", "all"] = "governing"
    """Whether `member_forces` holds the governing member of each group, or every member."""
    warning_utilisation: float = Field(0.95, gt=0, le=1)
    """A structure between this utilisation and 1 gets a warning."""


MEMBER_FORCES = Table(
    "member_forces",
    "The governing member of each group of a tower, or every member.",
    (
        CIRCUIT_ID,
        STRUCTURE_ID,
        text("member_group", "The member's group.", required=True),
        text("member_id", "The member.", required=True),
        number("max_tension_n", "Its greatest tension in any load case.", 0),
        number("max_compression_n", "Its greatest compression in any load case, as a positive number.", 0),
        number("tension_capacity_n", "By ASCE 10.", 0),
        number("compression_capacity_n", "By ASCE 10.", 0),
        number("utilisation", "Demand over capacity.", 0),
        text("governing_load_case", "The load case that gives this utilisation."),
    ),
    key=("circuit_id", "structure_id", "member_group", "member_id"),
)

TABLES = (MEMBER_FORCES,)
SPAN_COLUMNS: tuple[Column, ...] = ()
STRUCTURE_COLUMNS = (
    number("tower_height_m", "Height of the tower model.", 0),
    number("utilisation", "Greatest demand over capacity in the tower: 1 is the limit.", 0),
    text("governing_load_case", "The load case that gives this utilisation."),
    text("governing_member_group", "The group of the member that has it."),
    text("governing_member_id", "That member."),
    number("critical_wind_speed_m_s", "The gust at which the first member or foundation reaches its capacity.", 0),
)
