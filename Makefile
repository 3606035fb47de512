PYTHON ?= python3
BIN := .venv/bin
NODE_BIN := tests/e2e/node_modules/.bin
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check
API_TESTS := tests/apps tests/messages tests/operating tests/people tests/rooms tests/teams
OWN_TARGETS := --ignore=tests/e2e --ignore=tests/kvrocks

.PHONY: run serve setup test test-slow test-kvrocks test-e2e lint lint-js bench lambda openapi bundle

run: setup
	@exec $(BIN)/chat-rooms dev $(ARGS)

serve: setup
	@exec $(BIN)/chat-rooms serve $(ARGS)

# With bytecode, as a deployment has it.
setup: .venv/has-local
	@$(BIN)/python -m compileall -q api lib

test: setup .venv/has-test
	$(BIN)/pytest $(OWN_TARGETS) --numprocesses=auto --maxprocesses=4 -m 'not slow' $(ARGS)

# The tests that start real processes or take many seconds, and the API's tests again on the direct link that `serve` uses.
test-slow: setup .venv/has-test
	$(BIN)/pytest $(OWN_TARGETS) --numprocesses=auto --maxprocesses=4 -m slow $(ARGS)
	$(BIN)/pytest $(API_TESTS) --numprocesses=auto --maxprocesses=4 --link direct $(ARGS)

test-kvrocks: setup .venv/has-test .venv/kvrocks
	$(BIN)/pytest $(API_TESTS) --numprocesses=auto --maxprocesses=4 --link kvrocks $(ARGS)
	$(BIN)/pytest tests/kvrocks $(ARGS)

test-e2e: setup .venv/has-lint .venv/has-test .venv/has-e2e tests/e2e/node_modules
	$(BIN)/pytest tests/e2e $(ARGS)

bench: setup .venv/has-test .venv/has-e2e .venv/kvrocks tests/e2e/node_modules
	$(BIN)/python -m tests.bench.run $(ARGS)

openapi: setup
	$(BIN)/python -m tools.openapi

bundle: tests/e2e/node_modules
	node tools/bundle.mjs

lambda: | $(BIN)/pip
	$(BIN)/python deploy/build_lambda.py build/lambda.zip

lint: setup .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	cd sdk && ../$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

lint-js: tests/e2e/node_modules
	$(NODE_BIN)/biome ci .
	$(NODE_BIN)/tsc --project tests/e2e

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info < (3, 11) and sys.exit("Python 3.11 or newer is needed: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/has-local: pyproject.toml | $(BIN)/pip
	$(INSTALL) --editable '.[local]'
	@touch $@

# Each set of tools is installed when a target first needs it, and may not move the versions that are deployed.
.venv/has-%: tests/requirements/%.txt | $(BIN)/pip
	$(INSTALL) --requirement requirements.txt --requirement $<
	@touch $@

tests/e2e/node_modules: tests/e2e/package.json
	cd tests/e2e && npm install --ignore-scripts --no-package-lock --no-audit --no-fund
	@touch $@

.venv/kvrocks: | $(BIN)/pip
	micromamba create --yes --quiet --prefix $(CURDIR)/$@ --override-channels --channel conda-forge kvrocks=2.14
