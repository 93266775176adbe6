"""Imports run one way, between files and between folders. Those inside functions or for types count too."""

import ast
from graphlib import TopologicalSorter

import pytest
from helpers import ROOT

PATHS = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for package in ("regress", "curation", "stillroom")
    for path in (ROOT / package).rglob("*.py")
}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (
                n if (n := f"{node.module}.{alias.name}") in PATHS else node.module for alias in node.names
            )


IMPORTS = {module: set(imported(path)) for module, path in PATHS.items()}
OURS = {module: names & PATHS.keys() for module, names in IMPORTS.items()}


def users(package):
    return {
        module for module, names in IMPORTS.items() if any(f"{n}.".startswith(f"{package}.") for n in names)
    }


def within(*packages):
    return {module for module in PATHS if any(f"{module}.".startswith(f"{package}.") for package in packages)}


@pytest.mark.parametrize("depth", [1, 2, 3, 9])
def test_there_is_no_import_circle(depth):
    """With everything below that depth taken as one."""
    graph = {}
    for module, names in OURS.items():
        own, others = tuple(module.split(".")[:depth]), {tuple(name.split(".")[:depth]) for name in names}
        graph.setdefault(own, set()).update(others - {own})
    assert len(list(TopologicalSorter(graph).static_order())) == len(graph)


def test_each_layer_keeps_to_those_below():
    assert not users("curation") & within("regress")
    assert not users("stillroom") & within("regress", "curation")
    assert not users("regress.fits") & within("curation")
    assert not (users("stillroom.pipeline") | users("stillroom.study")) & within(
        "stillroom.views", "stillroom.store"
    )
    assert users("stillroom.api") | users("stillroom.results") <= {
        "stillroom",
        "stillroom.api",
        *within("stillroom.cli", "stillroom.app"),
    }
    assert users("lmfit") == {"regress.optimize.solver"}


def test_no_folder_is_crowded():
    for folder in {path.parent for path in PATHS.values()}:
        assert len(list(folder.glob("[!_]*.py"))) <= 12, folder
