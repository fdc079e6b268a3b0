# make run [ARGS="experiment=oracle"]   an experiment; by default the quick rca_synth
# make paper [SEEDS=5] [ONLY="a b"]     rerun the experiments, resumably, and publish to results/
# make figures [ONLY="a b"]             redraw the figures and tables from results/ alone
# make test                             the tests; those on real data need CALI_DATA_DIR
# make lint                             style, types and the direction of imports
# Each first creates the environment in VENV with PYTHON, if need be.
# make dowhy                            DoWhy's own environment, for experiment=speed

PYTHON ?= python3
VENV ?= .venv
ARGS ?= experiment=rca_synth profile=quick
OUTPUT_DIR ?= outputs
RESULTS ?= results
DOWHY_VENV ?= .venv-dowhy
BIN := $(VENV)/bin
CHECK_PYTHON = $(PYTHON) -c 'import sys; (3, 11) <= sys.version_info < (3, 14) or \
	sys.exit("The benchmark needs Python 3.11 to 3.13. Name one: make PYTHON=python3.13")'

.PHONY: run paper figures test lint install dowhy

run: install
	$(BIN)/python run.py $(ARGS)

paper: install
	$(BIN)/python -m experiments.results paper $(OUTPUT_DIR) $(ONLY) --results $(RESULTS) \
		$(addprefix --set ,$(if $(SEEDS),seeds=$(SEEDS)) $(OVERRIDES))

figures: install
	$(BIN)/python -m experiments.results figures $(ONLY) --results $(RESULTS)

test: install
	$(BIN)/python -m pytest -n auto --maxprocesses 4

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

install: $(VENV)/.installed

$(VENV)/.installed: pyproject.toml constraints.txt
	@$(CHECK_PYTHON)
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install -c constraints.txt -e ".[bench,cluster,dev]"
	touch $@

dowhy: $(DOWHY_VENV)/.installed

$(DOWHY_VENV)/.installed: requirements-dowhy.txt
	@$(CHECK_PYTHON)
	test -x $(DOWHY_VENV)/bin/pip || $(PYTHON) -m venv $(DOWHY_VENV)
	$(DOWHY_VENV)/bin/python -m pip install -r requirements-dowhy.txt
	touch $@
