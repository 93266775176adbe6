import shutil

import pytest
from helpers import ROOT

import stillroom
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
