import shutil

import pytest
from helpers import RAW, ROOT
from workbench import STUDY, Page

import stillroom
from stillroom.app.engine import Engine
from stillroom.cli import commands as cli


@pytest.fixture(scope="session")
def bundled(tmp_path_factory):
    """The bundled study, run in a copy."""
    folder = tmp_path_factory.mktemp("bundled")
    for name in ("study.toml", "overrides.toml"):
        shutil.copy(ROOT / name, folder)
    for name in ("raw", "calculated"):
        if (ROOT / "data" / name).exists():
            shutil.copytree(ROOT / "data" / name, folder / "data" / name)
    return stillroom.run(folder / "study.toml")


@pytest.fixture
def command(capsys, monkeypatch, tmp_path):
    """Run the command line in an empty folder; returns exit status, output and error text."""
    monkeypatch.chdir(tmp_path)

    def call(*words):
        with pytest.raises(SystemExit) as stop:
            cli.main([str(word) for word in words])
        captured = capsys.readouterr()
        return stop.value.code, captured.out, captured.err

    return call


@pytest.fixture(scope="module")
def engine():
    """One for all of a module's studies, so that anything it wrongly remembered would show."""
    yield (started := Engine())
    started.close()


@pytest.fixture
def opened(engine, tmp_path):
    """The workbench on a new study of these files, or on an empty one."""

    def make(*files, study=None):
        page = Page(tmp_path / "study", engine)
        if not files:
            page("start")
            return page
        (page.folder / "data").mkdir(parents=True)
        for file in files:
            shutil.copy(RAW / file, page.folder / "data")
        (page.folder / "study.toml").write_text(study or STUDY.format("nrtl"))
        page("run")
        assert page.bench.state()["current"], page.bench.state()
        return page

    return make
