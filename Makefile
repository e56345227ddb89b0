PYTHON ?= python3
VENV := .venv
OLDEST := .venv-oldest
SCRIPTS := $(if $(filter Windows_NT,$(OS)),Scripts,bin)
BIN := $(VENV)/$(SCRIPTS)

.PHONY: demo test test-oldest lint bench validate samples

demo: $(VENV)/run.stamp
	$(BIN)/eisfit fit --conditions sample_data/ageing/conditions.csv --config configs/cell.toml --series hours --out eisfit-results/ageing
	$(BIN)/eisfit compare eisfit-results/ageing --by hours --rates

test: $(VENV)/dev.stamp
	$(BIN)/python -m pytest -n 2

test-oldest: $(OLDEST)/pinned.stamp
	$(OLDEST)/$(SCRIPTS)/python -m pytest -n 2

lint: $(VENV)/dev.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/bench.stamp
	$(BIN)/python -m benchmarks.speed

validate: $(VENV)/validate.stamp
	$(BIN)/python -m benchmarks.validate

samples: $(VENV)/run.stamp
	$(BIN)/python sample_data/make_samples.py

$(VENV)/run.stamp: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable .
	@echo installed > $@

$(OLDEST)/pinned.stamp: pyproject.toml tests/oldest_versions.py
	$(PYTHON) -m venv $(OLDEST)
	$(PYTHON) tests/oldest_versions.py > $(OLDEST)/pins.txt
	$(OLDEST)/$(SCRIPTS)/python -m pip install --quiet --constraint $(OLDEST)/pins.txt --editable ".[dev]"
	@echo installed > $@

$(VENV)/%.stamp: $(VENV)/run.stamp
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	@echo installed > $@
