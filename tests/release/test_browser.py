"""The workbench in Chromium, as a user works it."""

import shutil
import subprocess
import sys

import pandas as pd
import pytest
from helpers import DILUTE, KAMIHAMA, assert_as_run
from playwright.sync_api import expect
from workbench import WHERE, Workbench, browsing

import stillroom

expect.set_options(timeout=60_000)
MARKUP = "<img src=x onerror=alert(1)> <b>lab</b>"


def study(folder, *files, model="nrtl"):
    (folder / "data").mkdir()
    for file in files:
        shutil.copy(file, folder / "data")
    (folder / "study.toml").write_text(f'data = ["data"]\n[[fit]]\nmodel = "{model}"\n')
    return folder


def values(page):
    return page.locator(".parameters td:nth-child(2)")


def point_at(page, point):
    page.mouse.move(*(place := page.evaluate(WHERE, point)))
    expect(page.locator("#tip")).to_be_visible()
    return place


def enter(page, system):
    page.get_by_role("link", name=system, exact=True).click()
    page.wait_for_selector("[data-version]")


def test_from_pasted_cells_to_a_simulators_file(tmp_path):
    data = pd.read_csv(KAMIHAMA)
    cells = pd.DataFrame({"t": (data.T_K - 273.15).round(2), "x1": data.x1, "y1": data.y1, "source": MARKUP})
    cells, folder = cells.to_csv(sep="\t", index=False, lineterminator="\n"), tmp_path / "new"
    with Workbench(folder) as workbench, browsing(workbench) as page:
        page.get_by_role("button", name="Start with my own data").click()
        page.context.grant_permissions(["clipboard-read", "clipboard-write"])
        page.get_by_label("Or paste cells").click()
        page.evaluate("text => navigator.clipboard.writeText(text)", cells)
        page.keyboard.press("Control+v")
        page.get_by_label("Meaning of t", exact=True).select_option("T/degC")
        for label, text in {
            "Component 1": "ethanol",
            "Component 2": "water",
            "P, if constant": "101.3 kPa",
        }.items():
            page.get_by_label(label).fill(text)
            page.keyboard.press("Tab")
        page.get_by_role("button", name="Add 21 points and fit").click()
        page.wait_for_selector("[data-version]")
        assert (folder / "data" / "raw" / "pasted-1.tsv").read_text() == cells
        before, points = values(page).all_inner_texts(), stillroom.load(folder / "results").points

        def reject(row):
            page.mouse.click(*point_at(page, points.point[points.row == row].item()))
            expect(page.locator("#tip")).to_contain_text(f"pasted-1.tsv, row {row}")
            expect(page.locator("#tip")).to_contain_text(MARKUP)
            page.keyboard.type("The still was not steady.")
            page.get_by_role("button", name="Reject").click()
            expect(values(page)).not_to_have_text(before)
            expect(page.locator("#key")).to_contain_text("before the last change")

        reject(5)
        page.get_by_role("button", name="Undo").click()
        expect(values(page)).to_have_text(before)
        assert not (folder / "overrides.toml").exists()
        reject(2)
        page.get_by_role("link", name="Export this fit").click()
        expect(page.get_by_label("Fits")).to_contain_text("auto: ethanol + water")
        with page.expect_download() as download:
            page.get_by_role("button", name="Download").click()
        download.value.save_as(tmp_path / "downloaded.inp")
        assert page.trouble == []
    assert_as_run(folder)
    shown = stillroom.load(folder / "results")
    shutil.rmtree(folder / "results")
    subprocess.run([sys.executable, "-m", "stillroom", "run"], cwd=folder, check=True)
    again = stillroom.load(folder / "results")
    assert again._tables == shown._tables and again.points.row[
        again.points.status == "rejected"
    ].tolist() == [2]
    again.export("aspen", tmp_path / "exported.inp")
    assert (tmp_path / "downloaded.inp").read_bytes() == (tmp_path / "exported.inp").read_bytes()


def test_by_keyboard_alone(tmp_path):
    with Workbench(study(tmp_path, KAMIHAMA)) as workbench, browsing(workbench) as page:

        def go_to(target):
            expect(target).to_be_visible()
            for _ in range(80):
                if target.evaluate("node => node === document.activeElement"):
                    return
                page.keyboard.press("Tab")
            pytest.fail(f"Tab does not reach {target}")

        go_to(page.get_by_role("link", name="ethanol + water"))
        page.keyboard.press("Enter")
        page.wait_for_selector("[data-version]")
        go_to(page.locator("#plot"))
        for key in ("ArrowRight", "ArrowRight", "Space"):
            page.keyboard.press(key)
        expect(page.locator("#tip")).to_contain_text("row 3 (picked)")
        page.keyboard.press("Enter")
        page.keyboard.type("A slip.\n")
        expect(page.locator("#message")).to_have_text("Done: reject 1 point.")
        expect(page.locator("#plot")).to_be_focused()
        page.keyboard.press("Control+z")
        expect(page.locator("#message")).to_have_text("Done: undo: reject 1 point.")
        go_to(page.get_by_role("button", name="c", exact=True))
        page.keyboard.press("Enter")
        expect(page.locator("#fit h2")).to_contain_text("nrtl, free c")
        go_to(page.get_by_role("button", name="Suggest"))
        page.keyboard.press("Enter")
        expect(page.locator("#key")).to_contain_text("suggested measurement")
        assert page.trouble == []


def test_a_lasso_a_rival_a_second_tab_and_an_editor(tmp_path):
    system, folder = "propan-1-ol + ethanol + water", study(tmp_path, DILUTE, model="nrtl-0")
    with Workbench(folder) as workbench, browsing(workbench) as page:
        enter(page, system)
        rows = {row["point"]: row for row in workbench.act("system", system=system)["points"]["rows"]}
        loser = [row for row in rows.values() if row["rival"] and row["status"] == "rejected"][-1]
        point_at(page, loser["point"])
        expect(page.locator("#tip")).to_contain_text(f"It lost to {rows[loser['rival']]['place']}")
        expect(page.locator(".overlay .rival").first).to_be_visible()

        other = page.context.new_page()
        other.goto(page.url)
        other.wait_for_selector("[data-version]")
        before, points = values(other).all_inner_texts(), stillroom.load(folder / "results").points
        wanted = points.point[(points.system == system) & (points.x_ethanol > 0.85)]
        xs, ys = zip(*(page.evaluate(WHERE, point) for point in wanted), strict=True)
        left, right, top, bottom = min(xs) - 9, max(xs) + 9, min(ys) - 15, max(ys) + 9
        page.mouse.move(left, top)
        page.mouse.down()
        for corner in ((right, top), (right, bottom), (left, bottom)):
            page.mouse.move(*corner, steps=5)
        page.mouse.up()
        page.keyboard.type("Out of range.\n")
        expect(page.locator("#message")).to_contain_text(f"Done: reject {len(wanted)} points")
        expect(values(other)).not_to_have_text(before)

        (folder / "overrides.toml").write_text("# emptied in an editor\n")
        expect(page.locator("#message")).to_contain_text("changed outside this page")
        expect(values(page)).to_have_text(before)
        page.get_by_role("button", name="Undo").click()
        expect(page.locator("#message")).to_contain_text("has been edited elsewhere")
        assert (folder / "overrides.toml").read_text() == "# emptied in an editor\n"
        assert page.trouble == []


def test_options_follow_the_name_that_a_file_is_saved_under(tmp_path):
    folder = study(tmp_path, KAMIHAMA)
    entry = f'{{ path = "data/{KAMIHAMA.name}", set = {{ u_T = "0.1 K" }} }}'
    (folder / "study.toml").write_text(f'data = ["data", {entry}]\n')
    corrected = {"name": "run (1).csv", "mimeType": "text/csv", "buffer": KAMIHAMA.read_bytes() + b"\n"}
    with Workbench(folder) as workbench, browsing(workbench) as page:
        page.get_by_role("link", name="Add data").click()
        page.set_input_files("input[type=file]", corrected)
        expect(page.locator("#add")).to_be_enabled()
        for name, constants in (
            (KAMIHAMA.name, "u_T=0.1 K"),
            ("other.csv", ""),
            (KAMIHAMA.name, "u_T=0.1 K"),
        ):
            page.get_by_label("Save as").fill(name)
            page.keyboard.press("Tab")
            expect(page.get_by_text(f"saved unchanged as data/{name}")).to_be_visible()
            expect(page.get_by_label("Other constants")).to_have_value(constants)
        page.get_by_label("Replace the").check()
        page.click("#add")
        expect(page.locator("#message")).to_contain_text("Done: replace")
        assert entry in (folder / "study.toml").read_text() and page.trouble == []
