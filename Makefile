PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
# What `check` leaves to `test`, besides the tests that need Chromium, real data or the simulated market.
SLOW = pages exhibits results methods/test_challenger.py store/test_durability.py test_printouts.py test_report.py
SLOW += $(patsubst %,sources/test_%.py,cases corrections fetch properties sync)

.PHONY: run check test lint bench

run: $(VENV)/.run
	$(BIN)/rampwatch serve $(ARGS)

check: lint
	$(BIN)/pytest -q -n 2 --dist loadfile -m "not slow" $(addprefix --ignore=tests/,$(SLOW))

test: $(VENV)/.dev
	$(BIN)/pytest -n 2 --dist loadfile $(ARGS)

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.bench
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/python:
	$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'rampwatch needs Python 3.11 or later')"
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install -q -c constraints.txt -e .
	touch $@

$(VENV)/.dev: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install -q -c constraints.txt -e ".[dev]"
	touch $@ $(VENV)/.run

$(VENV)/.bench: $(VENV)/.dev
	$(BIN)/python -m pip install -q -c constraints.txt -e ".[bench]"
	touch $@
