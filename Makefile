PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --constraint constraints.txt
# Two workers, each with one thread, since they would only contend for more.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 2 --dist loadfile

.PHONY: dashboards lab quick test installs lint book offline benchmarks

dashboards: .venv/runtime
	$(BIN)/nmrlib dashboards $(ARGS)

lab: .venv/runtime
	$(BIN)/jupyter lab notebooks/index.ipynb

# All the tests but those in these folders, and those that need the measured data.
SLOW := browser claims explorers marking publishing

quick: .venv/dev
	NMRLIB_DATA= CI= $(PYTEST) -q -rfE $(SLOW:%=--ignore=tests/%) $(ARGS)

test: .venv/dev
	$(PYTEST) $(ARGS)

installs: .venv/dev
	$(BIN)/pytest -o python_files='install_*.py' tests/installs $(ARGS)

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

book: .venv/dev
	$(BIN)/python book/build.py

offline: .venv/dev
	test -f book/_build/html/lite/index.html || $(MAKE) book
	$(BIN)/python book/offline.py

benchmarks: .venv/dev
	$(BIN)/pytest -s -o python_files='bench_*.py' tests/benchmarks $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

# Compiling here keeps kernels quick to start where Python may not write bytecode itself.
.venv/runtime: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) --editable .
	$(BIN)/python -m compileall -q nmrlib
	touch $@

.venv/dev: .venv/runtime
	$(PIP) --editable '.[dev]'
	touch $@
