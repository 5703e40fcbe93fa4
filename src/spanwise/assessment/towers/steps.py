"""The stages that assess towers."""

from spanwise.assessment.stage import Step
from spanwise.assessment.towers.broken_wires import break_wires
from spanwise.assessment.towers.critical_wind import find_critical_winds
from spanwise.assessment.towers.fleet import build_fleet
from spanwise.assessment.towers.forces import solve_towers
from spanwise.assessment.towers.tower_loads import load_towers

WIRES = ("tower_models", "ruling_spans", "sags", "load_tables")

STEPS = (
    Step("tower_models", build_fleet),
    Step("tower_loads", load_towers, WIRES),
    Step("member_forces", solve_towers, ("tower_models", "tower_loads")),
    Step("critical_winds", find_critical_winds, (*WIRES, "tower_loads", "member_forces")),
    Step("broken_wires", break_wires, ("tower_models", "tower_loads", "member_forces")),
)
