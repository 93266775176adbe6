"""`stillroom open` as a process: whom it answers, and what survives it."""

import shutil
import socket
import time
import tomllib
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from helpers import KAMIHAMA, ROOT, assert_as_run
from workbench import Workbench

from curation.readers.limits import FILE_BYTES


def small_study(folder):
    shutil.copy(KAMIHAMA, folder)
    (folder / "study.toml").write_text(f'data = ["{KAMIHAMA.name}"]\n[[fit]]\nmodel = "nrtl"\n')
    return folder


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    with Workbench(small_study(folder := tmp_path_factory.mktemp("served"))) as workbench:
        workbench.folder = folder
        yield workbench


def test_it_listens_on_loopback_alone(served):
    listening = [
        own.laddr for own in psutil.Process(served.process.pid).net_connections() if own.status == "LISTEN"
    ]
    assert listening == [("127.0.0.1", served.port)]


def test_it_answers_only_with_its_key_under_its_own_host_and_origin(served):
    key, own = served.key, f"127.0.0.1:{served.port}"
    for method, path in (
        ("GET", f"/?key={key}"),
        ("GET", f"/{key}/static/main.js"),
        ("POST", f"/{key}/api/state"),
    ):
        assert (
            served.request(method, path)[0] == served.request(method, path, Origin=f"http://{own}")[0] == 200
        )
        assert served.request(method, path, Host=f"localhost:{served.port}")[0] == 200
        for wrong in ("", key[:-1], key + "a", "%C3%A9"):
            assert served.request(method, path.replace(key, wrong))[0] == 403
        for host in ("example.test", f"example.test:{served.port}", f"{own}.example.test", "127.0.0.1"):
            assert served.request(method, path, Host=host)[0] == 403
        for origin in ("null", "http://example.test", "http://127.0.0.1:1", f"https://{own}"):
            assert served.request(method, path, Origin=origin)[0] == 403
    assert key.encode() not in served.request("GET", "/")[1]


def test_it_serves_its_own_page_and_no_other_file(served):
    assert b"plotly.js" in served.request("GET", f"/{served.key}/static/plotly.min.js")[1][:200]
    for path in ("../server.py", "..%2Fserver.py", "index.html", "../../study.toml"):
        assert served.request("GET", f"/{served.key}/static/{path}")[0] == 404
    assert served.request("GET", f"/{served.key}/api/undo")[0] == 405


def test_a_malformed_or_oversized_request_gets_a_message_and_changes_nothing(served):
    before = served.idle()["revision"]
    for body in (b"[1]", b"{", b"\xff", b'{"system": 3}'):
        assert b'"refusal": "the request' in served.request("POST", f"/{served.key}/api/system", body)[1]
    refusal = served.refused("add", bytes(FILE_BYTES + 1), name="big.csv")
    assert refusal.startswith("big.csv: more than 200,000,000 bytes")
    assert served.idle()["revision"] == before and not (served.folder / "data").exists()


def test_a_port_in_use_and_a_missing_extra_are_told(command, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        status, _, error = command("open", "--port", taken.getsockname()[1], "--no-browser")
    assert status == 2 and "it is in use" in error
    monkeypatch.setattr("stillroom.cli.commands.find_spec", lambda name: name != "plotly")
    assert "needs plotly; in a clone of Stillroom, run: pip install '.[app]'" in command("open")[2]


@pytest.mark.slow
def test_a_killed_server_loses_no_verdict_and_leaves_no_process(tmp_path):
    with Workbench(small_study(tmp_path)) as workbench, ThreadPoolExecutor() as pool:
        point = workbench.act("system", system="ethanol + water")["points"]["rows"][3]["point"]
        children = psutil.Process(workbench.process.pid).children()
        pool.submit(
            workbench.act, "judge", action="reject", system="ethanol + water", points=[point], reason="r"
        )
        while not (tmp_path / "overrides.toml").exists():
            time.sleep(0.002)
        workbench.process.kill()
    assert tomllib.loads((tmp_path / "overrides.toml").read_text())["reject"][0]["point"] == point
    assert all(own.status() == "zombie" for own in psutil.wait_procs(children, 1)[1])
    with Workbench(tmp_path) as workbench:
        assert workbench.act("overview")["systems"][0]["rejected"] == 1
    assert_as_run(tmp_path)


@pytest.mark.slow
def test_long_work_shows_progress_and_can_be_cancelled_and_taken_up(tmp_path):
    shutil.copytree(ROOT / "data" / "raw", tmp_path / "data")
    (tmp_path / "study.toml").write_text('data = ["data"]\n[[fit]]\nmodel = "nrtl"\n')
    with Workbench(tmp_path) as workbench:
        while (busy := workbench.post("state")["state"]["busy"])["title"] != "Fitting" or not busy["done"]:
            time.sleep(0.02)
        assert busy["done"] < busy["total"]
        assert "Other work is under way" in workbench.post("run")["refusal"]
        workbench.post("cancel")
        state = workbench.idle()
        assert state["error"] == "Cancelled." and not state["current"] and not state["changed"]
        workbench.act("run")
        assert workbench.idle()["current"]
    assert_as_run(tmp_path)
