"""The stages that assess vibration."""

from spanwise.assessment.stage import Step
from spanwise.assessment.vibration.fatigue import assess_fatigue
from spanwise.assessment.vibration.frequencies import find_frequencies
from spanwise.assessment.vibration.galloping import assess_galloping

STEPS = (
    Step("fatigue", assess_fatigue, ("tower_models", "ruling_spans", "sags")),
    Step("frequencies", find_frequencies, ("ruling_spans", "sags")),
    Step("galloping", assess_galloping, ("tower_models", "ruling_spans", "sags")),
)
