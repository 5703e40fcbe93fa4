"""The reference's conductors and dampers, spans made of them, and small studies taken through vibration alone."""

from typing import NamedTuple

import numpy as np
import pytest

from spanwise.errors import InputError
from spanwise.inventory.resolve import resolve
from spanwise.inventory.study import load_study
from spanwise.mechanics.vibration.dampers import Arm, GenericDamper, Stockbridge
from spanwise.mechanics.vibration.fatigue_laws import BorderLine
from spanwise.mechanics.vibration.life import Spans
from spanwise.mechanics.vibration.stranding import Layer, strand_of
from spanwise.schemas.findings import join_findings
from spanwise.schemas.network import Network
from spanwise.tasks.stages import STEPS, run_stage
from support import reference, write_study

SEVERAL_LAYERS = BorderLine(450e6, 263e6)
GENERIC = GenericDamper(0.0065, 0.72, 15)
# Made up, for the tests that need no reference.
SMALL = strand_of([Layer(1, 3e-3, 207e9, 0), Layer(6, 3e-3, 207e9, 21), Layer(12, 3e-3, 68e9, 12)], 0.015, 0.62)
STOCKBRIDGE = Stockbridge((Arm(0.9, 2e-3, 0.02, 0.16, 3, 0.2), Arm(0.7, 1e-3, 0.01, 0.11, 3, 0.2)), 0.3)


def reference_strand(name):
    given = reference("vibration")["inputs"][name]
    strand = strand_of([Layer(*layer) for layer in given["layers"]], given["D"], given["m"])
    return given, strand._replace(slip_curvature_per_newton=given["c0"] / given["rts"])


def reference_damper(name):
    given = reference("vibration")["inputs"][name]
    return Stockbridge(tuple(Arm(*arm, given["EI"], given["loss"]) for arm in given["arms"]), given["mc"])


def spans_of(strand, tension, length=300, damper=None, scale=5, shape=2, bearing=0, speed_ratio=1, **others):
    """With one damper, or none."""
    tension, length, *site = np.broadcast_arrays(
        np.atleast_1d(tension) * 1.0, length, scale, shape, bearing, speed_ratio
    )
    usual = {
        "law": SEVERAL_LAYERS,
        "calibration": 8.5 / 22,
        "turbulence": 0.15,
        "dampers": int(damper is not None),
        "tension_ratios": np.ones((len(tension), 1)),
        "position": np.full(len(tension), np.nan),
    }
    site = np.column_stack(site).astype(float)
    return Spans(strand, damper=damper or GENERIC, length=length, tension=tension, site=site, **usual | others)


def reference_drake(damper, **others):
    """At 15, 20, 25 and 30 % of its strength."""
    given, strand = reference_strand("drake")
    damper = {"none": None, "generic": GENERIC}[damper] if damper in ("none", "generic") else reference_damper(damper)
    return spans_of(strand, given["rts"] * np.array([0.15, 0.20, 0.25, 0.30]), damper=damper, **others)


VIBRATION = ("fatigue", "frequencies", "galloping")


class Staged(NamedTuple):
    network: Network
    stages: dict

    def table(self, name):
        if name == "findings":
            return join_findings(
                [self.network.findings, *(f for each in VIBRATION for f in self.stages[each].findings)]
            )
        return self.stages[name].tables[name]


def staged(folder, structures, **study):
    """The vibration stages and those that they need, which is much quicker than a run."""
    network = resolve(load_study(write_study(folder, structures, codes=[], **study))).network
    steps, done = {step.name: step for step in STEPS}, {}

    def stage(name):
        if name not in done:
            done[name] = run_stage(steps[name], network, *map(stage, steps[name].needs))
        return done[name]

    for name in VIBRATION:
        stage(name)
    return Staged(network, done)


def problems(folder, structures, **study):
    with pytest.raises(InputError) as raised:
        resolve(load_study(write_study(folder, structures, codes=[], **study)))
    return str(raised.value)
