# make run [ARGS="experiment=oracle"]   an experiment; by default the quick rca_synth
# make paper [SEEDS=5] [ONLY="a b"]     rerun the experiments, resumably, and publish to results/
# make figures [ONLY="a b"]             redraw the figures and tables from results/ alone
# make stale                            list the methods whose published results want a rerun
# make recheck [ONLY="a b"]             clear those that give a sample of their numbers again
# make docs                             the manual as a site, in build/site
# make test                             the tests; those on real data need CALI_DATA_DIR
# make test-lowest [TESTS=tests/cali]   the same in LOWEST_VENV, with each dependency at its lower bound
# make test-pythons [EXTRAS=bench]      the library's tests under each of PYTHONS; with bench, all
# make test-bounds [TESTS=tests/cali]   the library's tests, with kernels that check every index
# make lint                             style, types and the direction of imports
# Each first creates the environment in VENV with PYTHON, if need be.
# make dowhy                            DoWhy's own environment, for experiment=speed
# make authors                          that of the authors' package, for experiment=authors

ifeq ($(OS),Windows_NT)
PYTHON ?= python
SCRIPTS := Scripts
else
PYTHON ?= python3
SCRIPTS := bin
endif
VENV ?= .venv
ARGS ?= experiment=rca_synth profile=quick
OUTPUT_DIR ?= outputs
RESULTS ?= results
DOWHY_VENV ?= .venv-dowhy
AUTHORS_VENV ?= .venv-authors
LOWEST_VENV ?= .venv-lowest
PYTHONS ?= python3.12 python3.13
BIN := $(VENV)/$(SCRIPTS)
LOWEST_BIN := $(LOWEST_VENV)/$(SCRIPTS)
CHECK_PYTHON = $(PYTHON) -c 'import sys; (3, 11) <= sys.version_info < (3, 14) or \
	sys.exit("The benchmark needs Python 3.11 to 3.13. Name one: make PYTHON=python3.13")'

.PHONY: run paper figures stale recheck docs test test-lowest test-pythons test-bounds lint install dowhy authors

# These two are not echoed, since an override may hold a password.
run: install
	@$(BIN)/python run.py $(ARGS)

paper: install
	@$(BIN)/python -m experiments.results paper $(OUTPUT_DIR) $(ONLY) --results $(RESULTS) \
		$(addprefix --set ,$(if $(SEEDS),seeds=$(SEEDS)) $(OVERRIDES))

figures: install
	$(BIN)/python -m experiments.results figures $(ONLY) --results $(RESULTS)

stale: install
	$(BIN)/python -m experiments.results stale $(ONLY) --results $(RESULTS)

recheck: install
	OMP_NUM_THREADS=1 $(BIN)/python -m experiments.results recheck $(OUTPUT_DIR) $(ONLY) --results $(RESULTS)

docs: install
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

test: install
	$(BIN)/python -m pytest -n auto --maxprocesses 4

test-lowest: $(LOWEST_VENV)/.installed
	$(LOWEST_BIN)/python -m pytest $(TESTS)

test-pythons:
	set -e; for python in $(PYTHONS); do \
		venv=.venv-$$($$python -c 'import sys; print(*sys.version_info[:2], sep=".")'); \
		test -x $$venv/$(SCRIPTS)/pip || $$python -m venv $$venv; \
		$$venv/$(SCRIPTS)/python -m pip install -c constraints.txt -e ".[cluster,dev$(EXTRAS:%=,%)]"; \
		$$venv/$(SCRIPTS)/python -m pytest $(or $(TESTS),$(if $(EXTRAS),tests,tests/cali)); \
	done

test-bounds: install
	CALI_CHECK_BOUNDS=1 $(BIN)/python -m pytest -n auto --maxprocesses 4 $(or $(TESTS),tests/cali)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

install: $(VENV)/.installed

$(VENV)/.installed: pyproject.toml constraints.txt
	@$(CHECK_PYTHON)
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install -c constraints.txt -e ".[bench,cluster,dev,docs]"
	touch $@

$(LOWEST_VENV)/.installed: pyproject.toml experiments/commands/lower_bounds.py
	@$(PYTHON) -c 'import sys; sys.version_info[:2] == (3, 11) or \
		sys.exit("The lower bounds are tested on Python 3.11. Name it: make PYTHON=python3.11")'
	test -x $(LOWEST_BIN)/pip || $(PYTHON) -m venv $(LOWEST_VENV)
	$(LOWEST_BIN)/python -m experiments.commands.lower_bounds > $(LOWEST_VENV)/lowest.txt
	$(LOWEST_BIN)/python -m pip install -c $(LOWEST_VENV)/lowest.txt -e ".[bench,cluster,dev,docs]"
	touch $@

dowhy: $(DOWHY_VENV)/.installed

authors: $(AUTHORS_VENV)/.installed

$(DOWHY_VENV)/.installed: requirements-dowhy.txt
$(AUTHORS_VENV)/.installed: requirements-authors.txt
$(DOWHY_VENV)/.installed $(AUTHORS_VENV)/.installed:
	@$(CHECK_PYTHON)
	test -x $(@D)/$(SCRIPTS)/pip || $(PYTHON) -m venv $(@D)
	$(@D)/$(SCRIPTS)/python -m pip install -r $^
	touch $@
