"""The stages that assess vibration."""

from spanwise.assessment.stage import Step
from spanwise.assessment.vibration.fatigue import assess_fatigue

STEPS = (Step("fatigue", assess_fatigue, ("ruling_spans", "sags")),)
