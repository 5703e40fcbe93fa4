"""The report of a synthetic network against its assessment: python benchmarks/report.py [SPANS]"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from harness import in_rounds, report, report_ratio, spread

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"]


def spanwise(*arguments):
    """CPU seconds and peak MiB of one command."""
    process = subprocess.Popen([sys.executable, "-m", "spanwise", *map(str, arguments)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"spanwise {arguments[0]} failed.")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def megabytes(files):
    return sum(file.stat().st_size for file in files if file.is_file()) / 1e6


def time_in_browser(index):
    from playwright.sync_api import sync_playwright

    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        return report("Network page in a browser", "not measured: no Chromium on PATH")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium, args=QUIET).new_page()

        def press(selector):
            """From within the page: Playwright's own click waits for things that a reader does not."""
            page.evaluate("selector => document.querySelector(selector).click()", selector)

        for measure, limit, act in (
            ("Opening the network page", 3, lambda: (page.goto(index.as_uri()), page.wait_for_selector("canvas"))),
            ("Zooming the map", 1, lambda: press("[title='Zoom in']")),
            ("Sorting the findings", 1, lambda: press("#findings th:nth-child(4) button")),
            ("Searching the findings", 1, lambda: page.fill("#findings [type=search]", "phase")),
            ("Opening a circuit", 1, lambda: (press("#circuits td a"), page.wait_for_selector("#profile svg"))),
        ):
            start = time.perf_counter()
            act()
            page.evaluate("new Promise(drawn => requestAnimationFrame(() => requestAnimationFrame(drawn)))")
            seconds = time.perf_counter() - start
            report(f"{measure}, by the clock", f"{seconds:.2f} s", f"under {limit} s", seconds < limit)
    return None


def main(spans):
    with tempfile.TemporaryDirectory() as folder:
        study, results, out = (Path(folder, name) for name in ("study", "results", "report"))
        spanwise("synth", "--spans", spans, "--seed", 1, "--out", study)
        assessing, reporting = in_rounds(
            lambda: spanwise("run", study, "--out", results, "--direct", "--full")[0],
            lambda: spanwise("report", results, "--out", out),
        )
        seconds, memory = zip(*reporting, strict=True)
        first_page = megabytes([out / "index.html", *(out / "spanwise-report").iterdir()])
        report(f"Report of {spans:,} spans, CPU time", f"{spread(seconds, '.1f')} s")
        report_ratio("The same over the assessment's", seconds, assessing, at_most=1)
        report("Its peak memory", f"{max(memory):,.0f} MiB")
        report("Network page with all that it loads", f"{first_page:.1f} MB", "under 10 MB", first_page < 10)
        report("The whole report", f"{megabytes(out.rglob('*')):.0f} MB")
        time_in_browser(out / "index.html")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 100_000)
