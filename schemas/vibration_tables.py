"""The tables that users give for vibration and galloping."""

from spanwise.schemas.table import CIRCUIT_ID, FROM_STRUCTURE_ID, WIRES, Table, integer, number, text

DAMPERS = Table(
    "dampers",
    "Damper types: a row for each frequency of a measured one, or for each weight of a modelled one.",
    (
        text("name", "Name used in `damper_type`. A built-in name's damper is replaced.", required=True),
        integer("number", "Dampers on each wire, where the inventory gives no `dampers`.", 0, 12),
        number("position_m", "Distance from the clamp, where the inventory gives none.", 0.05, 20),
        number("frequency_hz", "Measured: the frequency.", 0, 2000),
        number("resistance_kg_s", "Real part of force over velocity at its clamp; 1 kg/s is 1 N·s/m.", 0, 1e6),
        number("reactance_kg_s", "The imaginary part, positive for a mass.", -1e6, 1e6),
        number("impedance_kg_s", "Or the magnitude of force over velocity.", 0, 1e6),
        number("phase_deg", "With its phase, by which the force leads the velocity.", -90, 90),
        number("arm_mass_kg", "Modelled: the mass of one weight.", 0.01, 30),
        number("arm_inertia_kg_m2", "Its moment of inertia about its centre.", 1e-7, 1),
        number("arm_offset_m", "From the messenger's tip to that centre, towards the clamp.", -0.3, 0.3),
        number("messenger_length_m", "From the damper's clamp to that tip.", 0.02, 1),
        number("messenger_stiffness_n_m2", "The messenger's EI.", 0.01, 1000),
        number("loss_factor", "The messenger's loss factor. Blank: 0.25.", 0.001, 2),
        number("clamp_mass_kg", "Mass of the damper's clamp, counted once. Blank: 0.", 0, 10),
        text("source", "Where the figures come from."),
    ),
)

WIND_ROSES = Table(
    "wind_roses",
    "A row for each sector of each rose.",
    (
        text("name", "Name used in `wind_climate`. Blank in every row: one rose, named `rose`."),
        number("direction_deg", "Where the wind comes from, clockwise from north.", 0, 360, required=True),
        number("share", "Of the time, calms included. A rose's shares sum to 1.", 0, 100, required=True),
        number("width_deg", "Of the sector. Blank: the least gap between four or more directions, else 30.", 0, 360),
        number("weibull_scale_m_s", "The sector's scale. Blank in the whole rose: each structure's own.", 0.1, 40),
        number("weibull_shape", "Its shape; likewise.", 0.8, 6),
        number("height_m", "The height that the scale is for. Blank: 10.", 1, 300),
        number("temperature_c", "The wire's temperature, for a rose that is split into classes.", -80, 150),
    ),
)

WIND_RECORD = Table(
    "wind_record",
    "A row for each reading of one station.",
    (
        text("time", "Date and time, such as 2024-01-31 13:00. It is used to find gaps."),
        number("wind_speed_m_s", "Mean speed: 0 for calm, blank if not known.", 0, 90),
        number("wind_direction_deg", "Where the wind comes from, clockwise from north.", 0, 360),
        number("temperature_c", "Air temperature.", -80, 60),
    ),
)

RECORDINGS = Table(
    "recordings",
    "What vibration recorders counted: a row for each class of amplitude.",
    (
        CIRCUIT_ID,
        FROM_STRUCTURE_ID,
        text("wire", "Blank: `phase`.", choices=WIRES),
        number(
            "bending_amplitude_mm", "Peak-to-peak, 89 mm from the last contact with the clamp.", 0, 5, required=True
        ),
        number("cycles", "Cycles counted at that amplitude.", 0, 1e13, required=True),
        number("sampled_hours", "All the time for which this recorder was counting.", 0.001, 1e6, required=True),
    ),
)

AERODYNAMICS = Table(
    "aerodynamics",
    "Static coefficients of iced wires, on the bare diameter: a row for each angle of each shape.",
    (
        text("name", "Name used in `ice_shape`.", required=True),
        number("angle_deg", "Angle of attack. It grows as the wire moves down.", -360, 360, required=True),
        number("lift_coefficient", "Positive upwards.", -20, 20, required=True),
        number("drag_coefficient", "Along the wind.", 0, 20, required=True),
    ),
    key=("name", "angle_deg"),
)

INPUT_TABLES = (DAMPERS, WIND_ROSES, WIND_RECORD, RECORDINGS, AERODYNAMICS)
