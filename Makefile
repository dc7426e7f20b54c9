PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

LOWEST ?= .venv-lowest
UV ?= $(BIN)/uv

.PHONY: demo test test-lowest lint docs fuzz

demo: $(VENV)/.installed
	$(BIN)/vnbench compare --strategies ga,sdep

test: $(VENV)/.installed-dev
	$(BIN)/pytest -q -n 2 --dist loadfile

# Every direct dependency, those of the extras too, at the lowest version that pyproject.toml allows.
test-lowest: $(UV)
	$(UV) venv --quiet --clear --seed --python $(PYTHON) $(LOWEST)
	$(UV) pip install --quiet --python $(LOWEST) --resolution lowest-direct --all-extras -r pyproject.toml -e .
	$(LOWEST)/bin/pytest -q -n 2 --dist loadfile $(TESTS)

$(BIN)/uv: | $(BIN)/python
	$(BIN)/python -m pip install --quiet 'uv>=0.8'

# Starts from a random seed unless SEED is given. MINUTES=0 checks that one seed.
MINUTES ?= 10

fuzz: $(VENV)/.installed-dev
	PYTHONPATH=tests $(BIN)/python -m fuzz --minutes $(MINUTES) $(if $(SEED),--seed $(SEED))

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/.installed-dev
	$(BIN)/mkdocs build

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e '.[dev]'
	touch $@ $(VENV)/.installed

STUDIES := thesis future-work demand-laws
SAA := $(BIN)/vnbench saa --replications 12 --time-limit 30 --no-report --out runs/future-work --scenario

.PHONY: reports leaderboard suites $(STUDIES)

reports: leaderboard $(STUDIES)

# Each study resumes in runs/. Its records and thinned traces are packed into reports/.
$(STUDIES): $(VENV)/.installed
	$(BIN)/vnbench compare --study reports/$@/study.toml --out runs/$@ --no-report > /dev/null
	$(EXTRA_$@)
	$(BIN)/python benchmarks/packing.py runs/$@ reports/$@
	$(BIN)/vnbench report reports/$@

define EXTRA_future-work
$(SAA) thesis-prelim --samples 25,50 --points 75,200
$(SAA) thesis-case1 --samples 10,30
$(SAA) thesis-case2 --samples 15,45
endef

# The standard suite's stored runs. This makes none.
leaderboard: $(VENV)/.installed
	rm -rf reports/leaderboard
	$(BIN)/vnbench compare --suite standard --out reports/leaderboard

suites: $(VENV)/.installed-dev
	$(BIN)/python benchmarks/make_suites.py records design tuning reference
	$(BIN)/python benchmarks/suite_checks.py --save
