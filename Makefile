# Each target sets up what it needs in .venv.
PYTHON ?= python3
CONSERVA_HUNT ?= 15
BIN := .venv/bin
LOWEST := .venv-lowest
PYTEST := -m pytest --quiet --numprocesses auto --maxprocesses 8 --dist worksteal $(TESTS)
# An editable install is not compiled, and some environments keep Python from caching that.
# Proving the library stores its proofs beside the bytecode; a failure is for the tests to report.
COMPILE := $(BIN)/python -m compileall -q src derivations && \
	$(BIN)/python -c "from conserva.syntax.tables import compile_all; compile_all()" && \
	{ PYTHONDONTWRITEBYTECODE= $(BIN)/conserva prove > /dev/null || true; }

.PHONY: report test test-lowest lint hunt benchmark clean

report: .venv/installed
	$(BIN)/conserva report --out reports

test: .venv/installed-dev
	$(BIN)/python $(PYTEST)

# The same, on the oldest libraries that pyproject.toml allows. Those need Python 3.11 or 3.12.
test-lowest: $(LOWEST)/installed
	$(LOWEST)/bin/python $(PYTEST)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# The same tests, with many more random trials and every mutant of every derivation.
hunt: .venv/installed-dev
	CONSERVA_HUNT=$(CONSERVA_HUNT) $(BIN)/python $(PYTEST)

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

$(LOWEST)/installed: pyproject.toml
	$(PYTHON) -m venv --clear $(LOWEST)
	sed -nE 's/^    "([a-z0-9-]+)>=([0-9.]+).*/\1==\2/p' pyproject.toml > $(LOWEST)/bounds.txt
	$(LOWEST)/bin/python -m pip install --quiet --disable-pip-version-check \
		--constraint $(LOWEST)/bounds.txt --editable ".[dev]"
	touch $@
