# Every target sets up .venv first. PYTHON names the interpreter to make it from: 3.11 or later.
ifeq ($(OS),Windows_NT)
PYTHON ?= py -3
BIN := .venv/Scripts
else
PYTHON ?= python3
BIN := .venv/bin
endif
RUN := $(BIN)/python -m
PYTEST := $(RUN) pytest -n auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder

# pip does not compile the libraries, because most of their modules are never imported. Python must then be free to keep
# the bytecode of those that are, or every process would compile pandas and scipy again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-all lint plugin benchmarks reference catalogues

demo: .venv/core.done
	$(BIN)/python -c "import pathlib; [pathlib.Path('demo', name).unlink(True) for name in ('irrigation.gpkg', 'irrigation_dem.tif')]"
	$(RUN) geohydro example irrigation demo
	$(RUN) geohydro design demo/irrigation.gpkg
	$(RUN) geohydro report demo/irrigation.gpkg -o demo/irrigation.pdf

test: .venv/test.done
	$(PYTEST) -m "not slow"

# The quick tests first, then the rest. Make runs `test` only once, even in `make test test-all`.
test-all: test
	$(PYTEST) -m slow

lint: .venv/lint.done
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy
	$(BIN)/lint-imports

plugin: .venv/test.done
	$(RUN) qgis_plugin.build

benchmarks: .venv/benchmark.done
	$(RUN) benchmarks

reference: .venv/core.done
	$(RUN) tools.reference

catalogues: .venv/core.done
	$(RUN) tools.catalogues $(NEW)

.venv/core.done: pyproject.toml
	$(PYTHON) -c "import sys; sys.exit('geohydro needs Python 3.11 or later: make PYTHON=...' if sys.version_info < (3, 11) else 0)"
	$(PYTHON) -m venv .venv
	$(RUN) pip install --quiet --no-compile --editable .
	$(BIN)/python -c "open('$@', 'w')"

.venv/%.done: .venv/core.done
	$(RUN) pip install --quiet --no-compile --editable ".[$*]"
	$(BIN)/python -c "open('$@', 'w')"
