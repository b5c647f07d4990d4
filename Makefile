# Every target builds the virtual environment it needs. ARGS goes to the program it starts:
#   make run ARGS="--port 8060"      make test ARGS="-k exact"
PYTHON ?= python3
VENV ?= .venv
PY := $(VENV)/bin/python

.PHONY: run test check lint lint-python lint-scripts validate bench load

run: $(VENV)/.has-app
	$(PY) app.py $(ARGS)

test: $(VENV)/.has-dev
	$(PY) -m pytest -n 2 --dist loadgroup $(ARGS)

check: $(VENV)/.has-dev
	$(PY) -m pytest -n 2 -m "not (slow or browser or redis or kills)" $(ARGS)

lint: lint-python lint-scripts

lint-python: $(VENV)/.has-dev
	$(PY) -m ruff check .
	$(PY) -m ruff format --check .
	$(PY) -m mypy
	$(VENV)/bin/lint-imports

lint-scripts: node_modules/.package-lock.json
	npm run --silent lint

validate: $(VENV)/.has-dev
	$(PY) -m validation $(ARGS)

bench: $(VENV)/.has-dev
	$(PY) -m benchmarks $(ARGS)

load: $(VENV)/.has-dev
	$(PY) -m benchmarks.load $(ARGS)

$(VENV)/.has-app: requirements.txt pyproject.toml | $(VENV)/bin/pip
	$(PY) -m pip install --disable-pip-version-check -e .
	touch $@

$(VENV)/.has-dev: requirements.txt pyproject.toml | $(VENV)/bin/pip
	$(PY) -m pip install --disable-pip-version-check -e ".[dev]"
	touch $@ $(VENV)/.has-app

node_modules/.package-lock.json: package.json package-lock.json
	@command -v npm >/dev/null || { echo "Checking the scripts needs Node.js 18.18 or newer, with npm."; exit 1; }
	npm ci --ignore-scripts --no-audit --no-fund

# pip marks a whole environment: without the python3-venv package, Debian leaves half of one.
$(VENV)/bin/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' \
		|| { echo "Python 3.11 or newer is needed. Name one: make PYTHON=python3.12 ..."; exit 1; }
	$(PYTHON) -m venv $(VENV)
