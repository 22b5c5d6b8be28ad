# Needs only make and Python 3.11 to 3.13. Choose one with `make PYTHON=python3.12`.
VENV ?= .venv
PYTHON ?= $(shell for name in python3 python3.13 python3.12 python3.11 python; do \
	$$name -c 'import sys; sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, 13))' 2>/dev/null \
	&& echo $$name && break; done)
PORT ?= 5000

PY := $(VENV)/bin/python
NO_PYTHON = $(error Python 3.11, 3.12 or 3.13 is needed. Name it: make PYTHON=/path/to/python)
INSTALL = $(or $(PYTHON),$(wildcard $(PY)),$(NO_PYTHON)) scripts/install.py --venv $(VENV)

.PHONY: run test ui lint smoke bench pins reference

run: $(VENV)/.has-core
	$(PY) -m rrap_runner system=bridge fuzzy.I=0.01,0.02,...,0.1 -m

test: $(VENV)/.has-dev
	$(PY) -m pytest --numprocesses auto --dist worksteal $(ARGS)

ui: $(VENV)/.has-core
	$(PY) -m rrap_runner --ui --port $(PORT)

lint: $(VENV)/.has-dev
	$(PY) -m ruff check .
	$(PY) -m ruff format --check .
	$(PY) -m mypy
	$(VENV)/bin/lint-imports --no-cache --no-logo

smoke: $(VENV)/.has-core
	$(PY) -m scripts.smoke

bench: $(VENV)/.has-bench
	$(PY) -m scripts.bench
	$(PY) -m scripts.time_sweeps

# Writes docs/fields.md and docs/system.schema.json from the table of fields.
reference: $(VENV)/.has-core
	$(PY) -m scripts.write_reference

# Adds what pyproject.toml newly needs. ARGS=--upgrade moves every pin.
pins: $(VENV)/.has-core
	$(PY) -m scripts.update_pins $(ARGS)

$(VENV)/.has-core: pyproject.toml constraints.txt
	$(INSTALL)
	@touch $@

$(VENV)/.has-%: pyproject.toml constraints.txt
	$(INSTALL) $*
	@touch $@ $(VENV)/.has-core
