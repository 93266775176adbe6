PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint release-test benchmarks

run: .venv/installed
	$(BIN)/stillroom run study.toml

test: .venv/installed
	$(BIN)/pytest -q -n 2 -m "not slow"

# The slowest tests; the installed wheel, the notebooks, and the report in Chromium, which must be on the PATH.
release-test: .venv/installed
	$(BIN)/pytest -q -n 2 -m slow
	$(BIN)/pytest -q -n 2 tests/release

benchmarks: .venv/installed
	set -e; for name in unseen planted picks speed corpus liquids ternaries reading families estimates coverage; do $(BIN)/python benchmarks/$$name.py; done

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@
