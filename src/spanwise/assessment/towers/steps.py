"""The stages that assess towers."""

from spanwise.assessment.stage import Step
from spanwise.assessment.towers.fleet import build_fleet
from spanwise.assessment.towers.forces import solve_towers

STEPS = (
    Step("tower_models", build_fleet),
    Step("member_forces", solve_towers, ("tower_models", "load_tables")),
)
