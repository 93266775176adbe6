"""Ways to work the workbench, for tests and benchmarks."""

import http.client
import json
import re
import shutil
import subprocess
import sys
import time
import tomllib
from contextlib import contextmanager

import pandas as pd

from stillroom.app.bench import Bench
from stillroom.app.requests import ANSWERS, Asked

SYSTEM = "ethanol + water"
STUDY = '# mine\ndata = ["data"]  # all of it\n\n[[fit]]\nmodel = "{}"\n'
# Where on the screen a point's last mark in the first panel is, by the plot's own data.
WHERE = """id => {
    const plot = document.getElementById("plot"), frame = plot.getBoundingClientRect();
    const trace = plot.data.findLast(own => own.customdata?.includes(id) && own.xaxis === "x");
    const [k, { xaxis, yaxis }] = [trace.customdata.lastIndexOf(id), plot._fullLayout];
    return [frame.left + xaxis._offset + xaxis.c2p(trace.x[k]), frame.top + yaxis._offset + yaxis.c2p(trace.y[k])];
}"""


class Page:
    """Asks what the page would, without a server."""

    def __init__(self, folder, engine):
        self.folder, self.bench = folder, Bench(folder / "study.toml", engine)

    def __call__(self, question, file=b"", **given):
        revision = {"revision": self.bench.state()["revision"]}
        return ANSWERS[question](self.bench, Asked(revision | given, file))

    def files(self):
        own = (path for path in self.folder.rglob("*") if path.is_file() and "results" not in path.parts)
        return {str(path.relative_to(self.folder)): path.read_bytes() for path in own}

    def points(self, system=SYSTEM):
        return pd.DataFrame(self("system", system=system)["points"]["rows"]).set_index("point")

    def toml(self, name):
        return tomllib.loads((self.folder / f"{name}.toml").read_text(encoding="utf-8"))


class Workbench:
    """`stillroom open`, running."""

    def __init__(self, study):
        words = [sys.executable, "-m", "stillroom", "open", str(study), "--port", "0", "--no-browser"]
        self.process = subprocess.Popen(words, stdout=subprocess.PIPE, text=True)
        self.address = next(line for line in self.process.stdout if "http://" in line).strip()
        port, self.key = re.fullmatch(r"http://127\.0\.0\.1:(\d+)/\?key=(\S+)", self.address).groups()
        self.port = int(port)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.communicate()

    def request(self, method, path, body=None, **headers):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)
        try:
            connection.request(method, path, body, headers)
            response = connection.getresponse()
            return response.status, response.read()
        finally:
            connection.close()

    def post(self, question, file=None, **given):
        body = json.dumps(given).encode() + (b"" if file is None else b"\n" + file)
        status, text = self.request("POST", f"/{self.key}/api/{question}", body)
        assert status == 200
        return json.loads(text)

    def idle(self):
        while (state := self.post("state")["state"])["busy"]:
            time.sleep(0.05)
        return state

    def act(self, question, file=None, **given):
        """As a page that is up to date. Gives the answer, and fails on a refusal."""
        found = self.post(question, file, revision=self.idle()["revision"], **given)
        assert "refusal" not in found, found["refusal"]
        return found["answer"]

    def refused(self, question, file=None, **given):
        return self.post(question, file, **{"revision": self.idle()["revision"]} | given)["refusal"]


@contextmanager
def browsing(workbench):
    """A page at a laptop's size. Its `trouble` lists console errors, and requests to anywhere else."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_context(viewport={"width": 1366, "height": 768}).new_page()
        page.trouble, own = [], (f"http://127.0.0.1:{workbench.port}/", "blob:", "data:")
        page.on("console", lambda said: said.type in ("error", "warning") and page.trouble.append(said.text))
        page.on("pageerror", lambda error: page.trouble.append(str(error)))
        page.on("request", lambda request: request.url.startswith(own) or page.trouble.append(request.url))
        page.goto(workbench.address)
        yield page
        browser.close()
