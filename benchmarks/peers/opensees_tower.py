"""A truss in OpenSeesPy, factorised once: the CPU time of a load case with its utilisation, and the member forces."""

import json
import sys
import time

import numpy as np
import openseespy.opensees as ops

question = json.load(sys.stdin)
ops.model("basic", "-ndm", 3, "-ndf", 3)
for node, (position, fixed) in enumerate(zip(question["nodes"], question["fixed"], strict=True), 1):
    ops.node(node, *position)
    if any(fixed):
        ops.fix(node, *map(int, fixed))
ops.uniaxialMaterial("Elastic", 1, question["modulus"])
for member, ((a, b), area) in enumerate(zip(question["ends"], question["areas"], strict=True), 1):
    ops.element("Truss", member, a + 1, b + 1, area, 1)
ops.timeSeries("Constant", 1)
ops.constraints("Plain")
ops.numberer("RCM")
ops.system("ProfileSPD")
ops.integrator("LoadControl", 1.0)
ops.algorithm("Linear", "-factorOnce")
ops.analysis("Static")
members = range(1, len(question["ends"]) + 1)
tension, compression = np.array(question["tension"]), np.array(question["compression"])
cases = [[(node, load) for node, load in enumerate(case, 1) if any(load)] for case in question["loads"]]


def solve(case):
    ops.pattern("Plain", 1, 1)
    for node, load in case:
        ops.load(node, *load)
    ops.analyze(1)
    forces = np.array([ops.basicForce(member)[0] for member in members])
    ops.remove("loadPattern", 1)
    return forces, np.maximum(forces / tension, -forces / compression).max()


times = []
for _ in range(5):
    start = time.process_time()
    answers = [solve(case) for case in cases]
    times.append((time.process_time() - start) / len(cases))
forces, utilisation = zip(*answers, strict=True)
print(json.dumps({"seconds": min(times), "forces": np.array(forces).tolist(), "utilisation": max(utilisation)}))
