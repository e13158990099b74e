PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
KERNEL := $(shell find orchestrator -name '*.cpp' -o -name '*.hpp')
# The tests start hundreds of short processes, which need bytecode and no threads for matrices.
unexport PYTHONDONTWRITEBYTECODE
export OPENBLAS_NUM_THREADS ?= 1

.PHONY: demo test test-neo4j-lines soak lint install install-dev

demo: $(VENV)/installed
	@mkdir -p build/demo && rm -f build/demo/campaigns.db
	$(BIN)/orchestrator generate kidney --pairs 256 --seed 1 --out build/demo/pool.json
	$(BIN)/orchestrator run build/demo/pool.json --name demo --p 0.5 --seed 1 --simulate \
		--store build/demo/campaigns.db
	$(BIN)/orchestrator audit demo --html build/demo/report.html --store build/demo/campaigns.db

test: $(VENV)/installed-dev
	$(BIN)/pytest -n 2 --dist loadgroup $(ARGS)

test-neo4j-lines: $(VENV)/installed-dev
	TEST_NEO4J=5.26.0 $(BIN)/pytest tests/stores tests/frozen -m neo4j
	TEST_NEO4J=5.26 $(BIN)/pytest tests/stores tests/frozen -m neo4j
	TEST_NEO4J=calendar $(BIN)/pytest tests/stores tests/frozen -m neo4j

soak: $(VENV)/installed-dev
	$(BIN)/python -m tests.faults

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

install: $(VENV)/installed

install-dev: $(VENV)/installed-dev

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or newer is needed. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml CMakeLists.txt $(KERNEL) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile --editable .
	@$(BIN)/python -m compileall -q orchestrator
	@touch $@

$(VENV)/installed-dev: pyproject.toml CMakeLists.txt $(KERNEL) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile --editable '.[dev]'
	@$(BIN)/python -m compileall -q orchestrator
	@touch $@ $(VENV)/installed
