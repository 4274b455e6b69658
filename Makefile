PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-slow test-lowest lint

demo: .venv/installed
	$(BIN)/syncline demo

test: .venv/installed
	$(BIN)/python -m pytest -n auto -m "not slow"

test-slow: .venv/installed node_modules/axe-core
	node --test tests/report/views/*.js
	$(BIN)/python -m pytest -n auto -m slow

# The quick tests on the lowest version of each dependency that pyproject.toml allows.
test-lowest:
	$(PYTHON) -m venv --clear build/lowest
	$(PYTHON) -c 'import tomllib; print(*tomllib.load(open("pyproject.toml", "rb"))["project"]["dependencies"], sep="\n")' \
		| sed 's/>=/==/' > build/lowest/pins.txt
	build/lowest/bin/pip install --quiet --requirement build/lowest/pins.txt ".[test]"
	build/lowest/bin/pytest -n auto -m "not slow"

# mypy and import-linter cannot see through the editable install's folder mapping, so they read a plain install.
lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	npx --yes @biomejs/biome@2.6.11 ci
	npx --yes --package typescript@7.1.2 tsc --project pipeline/report/views
	rm -rf build
	$(BIN)/pip install --quiet --no-deps --target build/typed .
	MYPYPATH=build/typed $(BIN)/mypy -p syncline
	PYTHONPATH=build/typed $(BIN)/lint-imports --no-cache

# The browser tests hold every page against it.
node_modules/axe-core:
	npm install --no-save --no-package-lock --prefix . axe-core@4.14.1

.venv/installed: pyproject.toml
	@echo "Installing Syncline into .venv, which takes a minute"
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[test,lint]"
	touch $@
