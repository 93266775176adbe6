"""The places where work can be done give the same results, and long work shows its progress."""

import multiprocessing
import os
import shutil
import signal
import time
from queue import SimpleQueue

import pytest
from helpers import KAMIHAMA, RAW, assert_same

import stillroom
from stillroom import workers
from stillroom.workers import Workers, helpers, progress

FILES = [KAMIHAMA, RAW / "methanol_water_kurihara1993.csv", RAW / "propan-1-ol_water_cumplido2017.csv"]


@pytest.fixture
def started(monkeypatch):
    """Helpers that are ready before any work comes, and so get their share. Lists each start."""
    found, start = [], helpers.Helper.__init__

    def patiently(self, *arguments):
        start(self, *arguments)
        assert self.ready.wait(120)
        found.append(self)

    monkeypatch.setattr(helpers.Helper, "__init__", patiently)
    return found


def test_two_processes_give_the_same_tables_and_report(bundled, tmp_path, started, monkeypatch):
    monkeypatch.delattr(helpers._Work, "again")  # so that a helper's failure is not made good
    shutil.copytree(bundled.folder.parent, tmp_path / "copy", ignore=shutil.ignore_patterns("results"))
    assert_same(stillroom.run(tmp_path / "copy", jobs=2), bundled)
    systems = ["ethanol + water", "geraniol"]
    one, two = (bundled.report(tmp_path / f"{n}.html", systems=systems, jobs=n).read_text() for n in (1, 2))
    assert one == two and len(started) == 2


def test_a_helper_knows_the_studys_own_compounds(tmp_path, started, monkeypatch):
    monkeypatch.delattr(helpers._Work, "again")
    for k in range(4):
        text = KAMIHAMA.read_text().replace("ethanol", "spirit").replace("Kamihama", f"Copy {k} of Kamihama")
        (tmp_path / f"{k}.csv").write_text(text)
    study = 'data = ["*.csv"]\n[compounds.spirit]\ncas = "64-17-5"\nTb_K = 351.0\n[[fit]]\nmodel = "nrtl"\n'
    (tmp_path / "study.toml").write_text(study)
    one, two = (stillroom.run(tmp_path, out=tmp_path / f"out{n}", jobs=n) for n in (1, 2))
    assert_same(one, two)
    assert two.fits.cas.item() == "64-17-5 + 7732-18-5"


def square_or_die(item):
    number, parent = item
    if number % 7 == 0 and os.getpid() != parent:
        os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(0.002)
    return number**2


def test_the_work_of_a_killed_helper_is_done_again(started):
    with Workers(3) as own:
        for _ in range(2):
            found = sorted(own.map(square_or_die, [(k, os.getpid()) for k in range(100)], "Squaring"))
            assert found == [(k, k**2) for k in range(100)]


def test_a_helper_imports_ahead_only_while_it_has_no_work(monkeypatch):
    inbox, likely = SimpleQueue(), ["first", "second"]
    monkeypatch.setattr(helpers, "import_module", lambda name: inbox.put(f"sent during {name}"))
    inbox.put("waiting")
    assert [helpers._next(inbox, likely) for _ in range(2)] == ["waiting", "sent during first"]
    assert likely == ["second"]


def test_a_helper_that_fails_to_import_ahead_loses_no_work(started):
    with Workers(2, likely=["no_such_module"]) as own:
        started[0]._process.join(60)
        assert started[0]._process.exitcode == 1
        assert sorted(own.map(abs, range(-9, 0), "Turning")) == [(k, 9 - k) for k in range(9)]


def slowly(text):
    time.sleep(0.01)
    return float(text)


def test_an_error_in_a_helper_is_raised_here(started):
    with Workers(2) as own, pytest.raises(ValueError, match="not a number"):
        list(own.map(slowly, ["1"] * 20 + ["not a number"] * 20, "Reading"))


def test_work_can_be_given_up_while_large_answers_travel(started):
    with Workers(2) as own:
        for count, _ in enumerate(own.map(os.urandom, [3_000_000] * 200, "Drawing")):
            if count == 40:
                break
    assert not multiprocessing.active_children()


def test_auto_takes_further_processes_only_for_enough_work(started, monkeypatch):
    monkeypatch.setattr(workers, "cores", lambda: 2)
    with Workers("auto") as own:
        assert dict(own.map(abs, [-1] * 50, "Little")) == dict.fromkeys(range(50), 1)
        assert not started
        monkeypatch.setattr(workers, "WORTH", 0.2)
        assert len(list(own.map(time.sleep, [0.01] * 50, "More"))) == 50
    assert len(started) == 1


@pytest.mark.parametrize("jobs", [0, -1, 1.5, True, "many"])
def test_a_bad_number_of_jobs_is_refused(bundled, tmp_path, jobs):
    with pytest.raises(stillroom.InputError, match="jobs"):
        stillroom.curate(KAMIHAMA, jobs=jobs)
    with pytest.raises(stillroom.InputError, match="jobs"):
        bundled.report(tmp_path / "report.html", jobs=jobs)


def test_jobs_on_the_command_line(command):
    assert command("curate", KAMIHAMA, "--out", "out", "--jobs", "auto")[0] == 0
    status, _, error = command("curate", KAMIHAMA, "--out", "out", "--jobs", "0")
    assert status == 2 and error.startswith('error: --jobs must be "auto" or')


def test_only_long_work_shows_progress(capsys, monkeypatch):
    assert list(progress.shown(iter("abc"), "Fitting", 3)) == list("abc")
    assert capsys.readouterr() == ("", "")
    monkeypatch.setattr(progress, "LINE_EVERY", 0)
    assert list(progress.shown(iter("abc"), "Fitting", 3)) == list("abc")
    assert capsys.readouterr() == ("", "Fitting: 1 of 3\nFitting: 2 of 3\n")
    monkeypatch.setattr(progress, "BAR_AFTER", 0)
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    assert list(progress.shown(iter("abc"), "Fitting", 3)) == list("abc")
    assert "Fitting" in capsys.readouterr().err


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
def test_a_cluster_that_loses_a_worker_gives_the_same_tables(monkeypatch):
    from distributed import LocalCluster

    from stillroom.pipeline.cache import Cache

    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        alive = [next(iter(cluster.workers.values())).process.process._process]
        monkeypatch.setattr(Cache, "add", lambda *_: alive and alive.pop().kill())
        remote = stillroom.fit("compare", FILES, scheduler=cluster.scheduler_address)
    assert not alive
    assert_same(remote, stillroom.fit("compare", FILES))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
def test_a_lost_scheduler_is_named_and_its_fits_are_kept(tmp_path, monkeypatch):
    from distributed import LocalCluster

    from stillroom.pipeline.cache import Cache

    add = Cache.add
    with LocalCluster(n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        monkeypatch.setattr(Cache, "add", lambda *own: (add(*own), cluster.close()))
        with pytest.raises(ConnectionError, match="scheduler was lost"):
            stillroom.fit("compare", RAW, scheduler=cluster.scheduler_address, out=tmp_path / "out")
    assert (tmp_path / ".out.journal").exists()
