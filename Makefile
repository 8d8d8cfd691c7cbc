PYTHON ?= python3
BIN := .venv/bin
NODE_PACKAGES := cocoda-sdk@3.6.1 axios@1.22.0 flexsearch@0.8.212 jskos-tools@1.2.0 localforage@1.10.0 uuid@13.0.2
LOWEST := .venv/lowest
LOWEST_TESTS := tests/cli tests/text tests/authority tests/marc tests/rdf/test_mapping.py tests/linking \
	tests/store/external tests/store/queries/test_guard.py tests/catalog/test_old_sqlite.py \
	tests/catalog/read tests/web/pages/test_languages.py tests/web/protocols/test_records.py \
	tests/web/protocols/test_reconcile.py tests/web/server tests/web/handling

.PHONY: serve test test-lowest lint bench image

serve: .venv/installed
	$(BIN)/ldauth serve $(or $(FILES),--demo) $(ARGS)

# Three processes keep two cores busy while a test waits for a server or a time limit.
# Many tests start a process, which would compile ldauth anew wherever Python is told to write no bytecode.
test: .venv/installed-dev
	$(BIN)/python -m compileall -q ldauth
	$(BIN)/pytest --numprocesses 3 $(ARGS)

# Tests that between them use every dependency, with the oldest versions that pyproject.toml allows.
test-lowest: $(LOWEST)/installed
	$(LOWEST)/bin/pytest -W ignore::DeprecationWarning $(LOWEST_TESTS) $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/installed-dev
	$(BIN)/python -m benchmarks $(ARGS)

# Builds the Dockerfile and serves a file from it. The script says what it needs.
image:
	deploy/try-image.sh $(or $(FILE),ldauth/demo.txt)

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --constraint constraints.txt --editable .
	touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@ .venv/installed

# The client that Cocoda uses, for one test. A lock file would hold a registry's addresses, so the versions are here.
.venv/node/installed: Makefile
	npm install --silent --no-package-lock --no-save --ignore-scripts --no-audit --prefix $(@D) $(NODE_PACKAGES)
	touch $@

$(LOWEST)/installed: pyproject.toml constraints.txt .ci/lowest.py | $(BIN)/pip
	$(PYTHON) -m venv --clear $(LOWEST)
	$(PYTHON) .ci/lowest.py > $(LOWEST)/constraints.txt
	$(LOWEST)/bin/pip install --quiet --only-binary :all: --constraint $(LOWEST)/constraints.txt --editable . \
		axe-playwright-python hypothesis jsonschema oxigraph psutil pytest requests
	touch $@
