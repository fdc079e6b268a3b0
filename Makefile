# make run [ARGS="experiment=oracle"]   an experiment; by default the quick rca_synth
# make test                             the tests; those on real data need CALI_DATA_DIR
# make lint                             style, types and the direction of imports
# Each first creates the environment in VENV with PYTHON, if need be.

PYTHON ?= python3
VENV ?= .venv
ARGS ?= experiment=rca_synth profile=quick
BIN := $(VENV)/bin

.PHONY: run test lint install

run: install
	$(BIN)/python run.py $(ARGS)

test: install
	$(BIN)/python -m pytest -n auto --maxprocesses 4

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

install: $(VENV)/.installed

$(VENV)/.installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; (3, 11) <= sys.version_info < (3, 14) or \
	sys.exit("The benchmark needs Python 3.11 to 3.13. Name one: make PYTHON=python3.13")'
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install -c constraints.txt -e ".[bench,dev]"
	touch $@
