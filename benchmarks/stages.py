"""Time by stage and peak memory for a synthetic network: python benchmarks/stages.py [SPANS]"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from spanwise.results.store import open_run


def main(spans):
    command = [sys.executable, "-m", "spanwise"]
    with tempfile.TemporaryDirectory() as folder:
        study, results = Path(folder, "study"), Path(folder, "results")
        subprocess.run([*command, "synth", "--spans", str(spans), "--seed", "1", "--out", study], check=True)
        process = subprocess.Popen([*command, "run", study, "--out", results, "--direct"], stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit("The run failed.")
        for stage, seconds in open_run(results).manifest["timings"].items():
            print(f"{stage:<16}{seconds:8.1f} s")
    print(f"{'CPU time':<16}{usage.ru_utime + usage.ru_stime:8.1f} s")
    print(f"{'peak memory':<16}{usage.ru_maxrss / 1024:8.0f} MiB")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 100_000)
