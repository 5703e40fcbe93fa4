"""Changes of state by ohmly, which works in decanewtons."""

import json
import sys
import time
from types import SimpleNamespace

from ohmly.catenary import CatenaryModel, CatenaryState

given = json.load(sys.stdin)
wire = SimpleNamespace(total_area=1.0, elastic_modulus=given["stiffness"] / 10, thermal_exp_factor=given["expansion"])
change = CatenaryModel(wire).cos
calls = [
    (CatenaryState(given["first_temperature"], tension / 10, given["weight"] / 10), temperature, load / 10, span)
    for span, tension, load, temperature in zip(*given["states"], strict=True)
]
times = []
for _ in range(5):
    start = time.process_time()
    states = [change(*call) for call in calls]
    times.append(time.process_time() - start)
print(json.dumps({"seconds": min(times) / len(calls), "tensions": [10 * state.tense for state in states]}))
