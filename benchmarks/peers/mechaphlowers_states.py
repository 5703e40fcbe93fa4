"""States of one section by mechaphlowers. Only each change of state is timed, and it starts from the one before."""

import json
import sys
import time
import warnings

import mechaphlowers as peer
import numpy as np
import pandas as pd

warnings.simplefilter("ignore")
given = json.load(sys.stdin)
inner = len(given["spans"]) - 1
supports = pd.DataFrame(
    {
        "name": [str(number) for number in range(inner + 2)],
        "suspension": [False, *[True] * inner, False],
        "conductor_attachment_altitude": given["altitudes"],
        "crossarm_length": 0.0,
        "line_angle": 0.0,
        "insulator_length": [0.01, *[given["string_length"]] * inner, 0.01],
        "span_length": [*given["spans"], np.nan],
        "insulator_mass": [0.001, *[given["string_mass"]] * inner, 0.001],
    }
)
section = peer.SectionArray(supports, sagging_parameter=given["parameter"], sagging_temperature=15.0)
cable = peer.sample_cable_catalog.get_as_object(["ASTER600"])
engine = peer.BalanceEngine(cable_array=cable, section_array=section)
engine.solve_adjustment()
seconds, parameters = 0.0, []
for temperature, pressure, ice in given["states"]:
    start = time.process_time()
    engine.solve_change_state(wind_pressure=pressure, ice_thickness=ice, new_temperature=temperature)
    seconds += time.process_time() - start
    parameters.append(engine.span_model.parameter[:-1].tolist())
print(json.dumps({"seconds": seconds / len(parameters), "parameters": parameters}))
