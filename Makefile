PYTHON ?= python3
BIN := .venv/bin
BIOME := npx --yes @biomejs/biome@2.6.11

.PHONY: run test lint benchmark

run: .venv/run-installed
	$(BIN)/python -m valuation $(ARGS)

test: .venv/test-installed
	$(BIN)/python -m pytest -n 2 --dist loadfile $(ARGS)

lint: .venv/test-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIOME) ci --error-on-warnings

benchmark: .venv/test-installed
	$(BIN)/python -m pip install --quiet -r benchmarks/requirements.txt
	$(BIN)/python -m benchmarks $(ARGS)

.venv/run-installed: requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit("Python 3.11 or later is needed: try make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install -r requirements.txt
	touch $@

.venv/test-installed: .venv/run-installed requirements-dev.txt
	$(BIN)/python -m pip install -r requirements-dev.txt
	touch $@
