PYTHON ?= python3
BIN := .venv/bin

.PHONY: run open bank test test-lowest lint release-test fuzz benchmarks

run: .venv/installed
	$(BIN)/stillroom run study.toml

open: .venv/installed
	$(BIN)/stillroom open study.toml

# The packaged bank, from the corpus and the bundled data. It takes about a quarter of an hour.
bank: .venv/installed
	$(BIN)/python benchmarks/evidence.py build/evidence
	$(BIN)/stillroom build-bank build/evidence data/raw --jobs 2 --out data/bank

test: .venv/installed
	$(BIN)/pytest -q -n 2 -m "not slow"

# The same tests, with every direct dependency at the lower bound that pyproject.toml declares.
test-lowest: .venv-lowest/installed
	.venv-lowest/bin/pytest -q -n 2 -m "not slow"

# The slowest tests; the installed wheel, the notebooks, quantum chemistry, and the report and the workbench in Chromium, which must be on the PATH.
release-test: .venv/quantum
	$(BIN)/pytest -q -n 2 -m slow
	$(BIN)/pytest -q -n 2 tests/release

# Ten minutes of made-up files for the readers. It stops at the first that brings a traceback, and saves it as crash-*.
fuzz: .venv/installed
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[fuzz]'
	$(BIN)/python tests/fuzz/readers.py -max_total_time=600

benchmarks: .venv/quantum
	set -e; for name in commands clicks speed corpus unseen planted picks liquids ternaries reading families estimates ideal_gas coverage aroma chemsep; do $(BIN)/python benchmarks/$$name.py; done

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[app,dev]'
	touch $@

.venv/quantum: .venv/installed
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[quantum]'
	touch $@

.venv-lowest/installed: pyproject.toml constraints.txt .ci/lowest.py
	$(PYTHON) -m venv .venv-lowest
	.venv-lowest/bin/python .ci/lowest.py > .venv-lowest/constraints.txt
	.venv-lowest/bin/pip install --quiet --constraint .venv-lowest/constraints.txt --editable '.[app,dev]'
	touch $@
