PYTHON ?= python3
BIN := .venv/bin
# Some of the pinned versions have no wheels for older Macs.
VERSIONS := $(if $(filter Darwin,$(shell uname)),--prefer-binary,-c constraints.txt)
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check $(VERSIONS)

.PHONY: install demo test lint wheel-check bench kernels clean

install: .venv/installed

demo: .venv/installed
	$(BIN)/overbook run bpic17w-timed --cases 50 --target 40 --tolerance 15min -o out/demo

test: .venv/installed-dev
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

wheel-check: .venv/installed-dev
	bash .ci/wheel-check

# `make bench ONLY="bound simulation"` picks some; `ONLY=--quick` is a smoke test.
# It fails if a figure of `hold` is lost. `ONLY="--rows speed --rows bpic17w"` picks rows of that.
bench: .venv/installed-bench
	$(BIN)/python -m benchmarks $(ONLY)

# After a change to a kernel's arguments, so that a first run can compile it ahead.
kernels: .venv/installed
	$(BIN)/python .ci/list_kernels.py

clean:
	find . -name .venv -prune -o -name __pycache__ -prune -exec rm -rf {} +

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 15) and \
	"Overbook needs Python 3.11 to 3.14. Name one, as in: make demo PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing Overbook into .venv; this takes about a minute."
	$(INSTALL) -e .
	@touch $@

.venv/installed-%: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing Overbook and its $* tools into .venv; this takes about a minute."
	$(INSTALL) -e '.[$*]'
	@touch .venv/installed $@
