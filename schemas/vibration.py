"""Everyday wind, dampers and fatigue life."""

from pydantic import Field

from spanwise.schemas.table import (
    CIRCUIT_ID,
    FROM_STRUCTURE_ID,
    TO_STRUCTURE_ID,
    WIRE,
    Column,
    Section,
    Table,
    integer,
    number,
    text,
)

GENERIC_DAMPER = "generic"

INPUTS = (
    integer("dampers", "Dampers on each wire of the span ahead; 0 for none.", 0, 12, default=1),
    text("damper_type", "The kind of damper.", default=GENERIC_DAMPER),
    integer("terrain_category", "CIGRE TB 273: 1 is open and smooth, 4 is built up or wooded.", 1, 4, default=2),
    number("weibull_scale_m_s", "Scale of the everyday wind at wire height.", 0.5, 30, default=5),
    number("weibull_shape", "Its Weibull shape.", 0.8, 6, default=2),
    number("coldest_month_temperature_c", "For the safe-tension screen. Blank: the everyday temperature.", -60, 40),
)

CONDUCTOR_COLUMNS = (
    number("slip_coefficient", "c0 in 1/m: the wires slip at a curvature of c0·T/RTS. Blank: estimated.", 1e-3, 10),
)


class VibrationFiles(Section):
    """The vibration tables of `[inventory]`."""


class VibrationSettings(Section):
    fatigue_calibration_factor: float = Field(8.5 / 22, gt=0, le=10)
    """r: the S-N curve is entered at r times the stress. With r = 1, undamped lives are 120 to 190 times shorter."""
    target_life_years: float = Field(50, gt=0)
    """A shorter fatigue life is a violation."""


FATIGUE = Table(
    "fatigue",
    "Aeolian vibration of each span and wire, by energy balance.",
    (
        CIRCUIT_ID,
        FROM_STRUCTURE_ID,
        TO_STRUCTURE_ID,
        WIRE,
        number("life_years", "Fatigue life with the span's dampers, as computed, however long.", 0),
        number("undamped_life_years", "The same with no damper.", 0),
        number("max_stress_mpa", "Greatest bending stress at the clamp, 0-to-peak, before the factor r.", 0),
        number("catenary_constant_m", "H/w, initial, in the coldest month.", 0),
        number("safe_catenary_constant_m", "The limit of CIGRE TB 273 for this terrain and damping.", 0),
    ),
    key=("circuit_id", "from_structure_id", "wire"),
)

TABLES = (FATIGUE,)
SPAN_COLUMNS = (number("life_years", "The shorter of the two wires' fatigue lives.", 0),)
STRUCTURE_COLUMNS: tuple[Column, ...] = ()
