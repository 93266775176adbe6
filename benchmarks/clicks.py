"""The workbench in Chromium: from confirming a point's rejection to the frame that shows the new fit."""

import shutil
import statistics
import sys
import tempfile
import time
from pathlib import Path
from urllib.parse import urlencode

from common import CORPUS, RAW, ROOT, show, timed

sys.path.append(str(ROOT / "tests"))
from workbench import WHERE, Workbench, browsing

FLOOR = sys.executable, "-c", "import lmfit, pandas, thermo"
CLICKS, SYSTEM = 11, "ethanol + water"
# Resolves with the milliseconds from Enter to the first frame after the page has its new results.
STOPWATCH = """() => { window.lap = new Promise(done => addEventListener("keydown", ({ timeStamp }) => {
    const stop = () => requestAnimationFrame(() => setTimeout(() => done(performance.now() - timeStamp)));
    new MutationObserver(stop).observe(document.querySelector("[data-version]"), { attributes: true });
}, { once: true, capture: true })); }"""


def clicks(folder, count):
    """Each on another accepted point of the fullest diagram, and each against the floors just before and after it."""
    with Workbench(folder) as workbench, browsing(workbench) as page:
        page.set_default_timeout(600_000)
        workbench.idle()
        page.wait_for_selector("#work", state="hidden")
        start = time.perf_counter()
        page.reload()
        page.wait_for_selector("td a")
        listing, systems = time.perf_counter() - start, len(workbench.act("overview")["systems"])
        shown = workbench.act("system", system=SYSTEM)
        page.evaluate("hash => location.hash = hash", f"system?{urlencode({'name': SYSTEM})}")
        page.wait_for_selector("[data-version]")
        drawn = {point for trace in shown["figure"]["data"] for point in trace.get("customdata", ())}
        ids = [
            row["point"]
            for row in shown["points"]["rows"]
            if row["point"] in drawn and row["status"] == "accepted"
        ]
        seconds, floors = [], [timed(*FLOOR)[0]]
        for point in ids[3 :: len(ids) // (count + 1)][:count]:
            before = page.inner_text(".parameters")
            page.mouse.move(*(place := page.evaluate(WHERE, point)))
            page.wait_for_selector("#tip")
            page.mouse.click(*place)
            page.fill("#reason", "A benchmark.")
            page.evaluate(STOPWATCH)
            page.keyboard.press("Enter")
            seconds.append(page.evaluate("lap") / 1e3)
            assert page.inner_text(".parameters") != before and "before the last change" in page.inner_text(
                "#key"
            )
            floors.append(timed(*FLOOR)[0])
        assert not page.trouble, page.trouble
    ratios = [own / statistics.mean(floors[k : k + 2]) for k, own in enumerate(seconds)]
    spread = f"{min(ratios):.2g} to {max(ratios):.2g}"
    floor = statistics.median(floors)
    return systems, len(shown["points"]["rows"]), statistics.median(ratios), spread, floor, listing / floor


def study(folder, files, model):
    (folder / "data").mkdir(parents=True)
    for file in files:
        shutil.copy(file, folder / "data")
    (folder / "study.toml").write_text(f'data = ["data"]\n\n[[fit]]\nmodel = "{model}"\n')
    return folder


def main():
    binary = sorted(RAW.glob("ethanol_water_*.csv"))
    large = [CORPUS / "binary_tpx.parquet", CORPUS / "vapor_pressure.parquet"]
    cases = [("One binary", binary, "nrtl", CLICKS), ("One binary", binary, "auto", CLICKS)]
    cases += [] if "--small" in sys.argv else [("The corpus", large, "nrtl", 3)]
    with tempfile.TemporaryDirectory() as temporary:
        rows = [
            [name, model, *clicks(study(Path(temporary, str(k)), files, model), count)]
            for k, (name, files, model, count) in enumerate(cases)
        ]
    header = ["Study", "Model", "Systems", "Points", "Click, floors", "Range", "Floor, s", "Listing, floors"]
    show("The workbench", header, rows)


if __name__ == "__main__":
    main()
