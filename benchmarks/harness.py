"""What the benchmarks share: timing, peers in environments of their own, and one way to print a result."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[1]
UV = Path(sys.executable).with_name("uv")

# Python version and requirements. OpenSeesPy's licence limits redistribution, so it is never a dependency.
PEERS = {
    "ohmly": (">=3.12,<3.14", ["ohmly==0.0.17"]),
    "mechaphlowers": (">=3.11,<3.14", ["mechaphlowers==0.13.1", "pandas<3"]),
    "openseespy": ("3.12", ["openseespy>=3.8,<3.9", "numpy"]),
}


class PeerUnavailableError(Exception):
    pass


def cpu_seconds(work, repeats=5):
    """The least CPU time of several calls, and what the last call returned."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        times.append(time.process_time() - start)
    return min(times), result


def _interpreters():
    """uv looks on PATH; pyenv keeps its other versions off it."""
    return sorted(Path.home().glob(".pyenv/versions/3.*/bin"))


def ask_peer(name, script, question):
    """Run a script of benchmarks/peers in the peer's environment. It reads JSON and prints JSON as its last line."""
    version, requirements = PEERS[name]
    folder = PROJECT / "build" / "peers" / name
    python = folder / "bin" / "python"
    path = os.pathsep.join([*map(str, _interpreters()), os.environ["PATH"]])
    environment = os.environ | {"PATH": path, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    for command in (
        [
            UV,
            "venv",
            "--quiet",
            "--allow-existing",
            "--no-project",
            "--no-python-downloads",
            "--python",
            version,
            folder,
        ],
        [UV, "pip", "install", "--quiet", "--python", python, *requirements],
    ):
        done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
        if done.returncode:
            raise PeerUnavailableError(f"{name} could not be installed: {done.stderr.strip()[-300:]}")
    command = [python, PROJECT / "benchmarks" / "peers" / script]
    answer = subprocess.run(
        command, input=json.dumps(question), env=environment, stdout=subprocess.PIPE, text=True, check=True
    )
    return json.loads(answer.stdout.splitlines()[-1])


def report(measure, figure, target="", met=None):
    verdict = {None: "", True: "met", False: "MISSED"}[None if met is None else bool(met)]
    print(f"| {measure} | {figure} | {target} | {verdict} |", flush=True)
