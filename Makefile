# Each target sets up what it needs in .venv.
PYTHON ?= python3
CONSERVA_HUNT ?= 15
BIN := .venv/bin
PYTEST := $(BIN)/python -m pytest --quiet --numprocesses auto --maxprocesses 8 --dist worksteal
# An editable install is not compiled, and some environments keep Python from caching that.
COMPILE := $(BIN)/python -m compileall -q src derivations

.PHONY: report test lint hunt benchmark clean

report: .venv/installed
	$(BIN)/conserva report --out reports

test: .venv/installed-dev
	$(PYTEST)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# The same tests, with many more random trials and every mutant of every derivation.
hunt: .venv/installed-dev
	CONSERVA_HUNT=$(CONSERVA_HUNT) $(PYTEST)

benchmark: .venv/installed-dev
	$(COMPILE)
	$(BIN)/python benchmarks/run.py

clean:
	rm -rf reports build dist .hypothesis .mypy_cache .pytest_cache .ruff_cache

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "Conserva needs Python 3.11 or later; name one with PYTHON=..." >&2; exit 1; }
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	$(COMPILE)
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[dev]"
	$(COMPILE)
	touch $@ .venv/installed
