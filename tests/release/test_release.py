"""What a user gets: the installed package, the notebooks, and the report in a browser."""

import shutil
import subprocess
import sys
import tomllib
import zipfile

import nbformat
import pytest
from helpers import ROOT
from nbclient import NotebookClient
from playwright.sync_api import sync_playwright


def call(*words, cwd=None):
    done = subprocess.run([str(word) for word in words], cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_installed_from_a_wheel_and_from_git(tmp_path):
    call(sys.executable, "-m", "build", "--outdir", tmp_path, ROOT)
    packed = zipfile.ZipFile(next(tmp_path.glob("*.whl"))).namelist()
    assert all(
        f"stillroom/app/static/{own.name}" in packed for own in (ROOT / "stillroom/app/static").iterdir()
    )
    call(sys.executable, "-m", "venv", tmp_path / "env")
    pip, stillroom = (tmp_path / "env" / "bin" / name for name in ("pip", "stillroom"))
    sources = [[next(tmp_path.glob("*.whl"))], ["--force-reinstall", "--no-deps", f"git+{ROOT.as_uri()}"]]
    for k, source in enumerate(sources):
        call(pip, "install", "--no-compile", "--constraint", ROOT / "constraints.txt", *source)
        call(stillroom, "init", f"demo{k}", cwd=tmp_path)
        assert "0 failed" in call(stillroom, "run", cwd=tmp_path / f"demo{k}")
        call(stillroom, "report", "results", "--system", "propan-1-ol", cwd=tmp_path / f"demo{k}")
        assert "<img" in (tmp_path / f"demo{k}" / "results" / "report.html").read_text()
        # Without RDKit, which no extra has brought
        assert "Fitted 44;" in call(stillroom, "aroma", "--out", f"aroma{k}", cwd=tmp_path)
        mixture = ["ethanol", "water", "ethyl acetate", "butan-1-ol", "linalool oxide"]
        assert "0 failed" in call(stillroom, "bank", *mixture, "--out", f"mix{k}", cwd=tmp_path)
        assert "11 fits" in call(
            stillroom, "export", f"mix{k}", "--format", "thermo", "--out", "m.json", cwd=tmp_path
        )


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem)
def test_notebook(path):
    notebook = NotebookClient(
        nbformat.read(path, 4), timeout=300, resources={"metadata": {"path": path.parent}}
    ).execute()
    assert notebook.cells[-1].outputs


def test_the_report_in_a_browser(bundled):
    address, asked = bundled.report().as_uri(), []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(offline=True)
        page.on("request", lambda request: asked.append(request.url))
        page.on("pageerror", lambda error: asked.append(str(error)))
        page.goto(address)
        assert page.locator("h2").first.inner_text() == "Needs attention"
        assert page.evaluate(
            "document.images.length > 40 && [...document.images].every(image => image.naturalWidth)"
        )
        page.fill("#search", "eugenol")
        assert page.locator("#index tbody tr:visible").count() == 1
        pasted = tomllib.loads(page.locator("pre").first.text_content())
        assert pasted["accept"][0]["point"] in set(bundled.points.point)
        assert page.pdf().startswith(b"%PDF")
    assert [url for url in asked if not url.startswith("data:")] == [address]
