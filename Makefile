# Each target makes .venv if need be, and installs into it what it needs.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install -q --no-compile
unexport PYTHONDONTWRITEBYTECODE  # so that what is imported is compiled only once
KERNEL := $(wildcard nx_tkpm/_kernel/*/*pp) nx_tkpm/_kernel/CMakeLists.txt

.PHONY: demo test lint docs bench clean

demo: .venv/kernel.stamp
	$(BIN)/python docs/examples/demo.py

test: .venv/test.extra
	$(BIN)/pytest -q -n auto --maxprocesses 4

lint: .venv/lint.extra
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: .venv/docs.extra
	$(BIN)/sphinx-build -q -W --keep-going docs docs/_build

bench: .venv/bench.extra
	$(BIN)/python tests/benchmarks $(ONLY)

clean:
	rm -rf .venv build dist docs/_build docs/generated

# An editable install: changes to Python files count at once, and the kernel is rebuilt here.
.venv/kernel.stamp: pyproject.toml $(KERNEL)
	test -d .venv || $(PYTHON) -m venv .venv
	$(INSTALL) -e .
	touch $@

# pip takes the name to mean the install above, so this adds the extra and rebuilds nothing.
.venv/%.extra: .venv/kernel.stamp
	$(INSTALL) "nx-tkpm[$*]"
	touch $@
