"""The stages that take wires from their sections to the loads on their attachments."""

from spanwise.assessment.loads import build_loads
from spanwise.assessment.stage import Step
from spanwise.assessment.wires.clearance import check_clearance
from spanwise.assessment.wires.sags import solve_sags
from spanwise.assessment.wires.sections import find_sections
from spanwise.assessment.wires.swing import check_swing

STEPS = (
    Step("ruling_spans", find_sections, ("tower_models",)),
    Step("sags", solve_sags, ("tower_models", "ruling_spans")),
    Step("clearance", check_clearance, ("ruling_spans", "sags")),
    Step("load_tables", build_loads, ("tower_models", "ruling_spans", "sags")),
    Step("swing", check_swing, ("tower_models", "ruling_spans", "sags", "load_tables")),
)
